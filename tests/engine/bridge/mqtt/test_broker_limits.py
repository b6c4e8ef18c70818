"""A broker that allows less than the bridge asks for, and clients that ask for too much."""

import asyncio
import json
from contextlib import suppress

import pytest

from scripts.mosquitto import HOST

from ..conftest import CAR, VAN
from ..process import BridgeProcess, until

HEALTH = "uhfkit/bridge/health"
CONNECT, CONNACK, PUBLISH, SUBSCRIBE, SUBACK = 0x10, 0x20, 0x30, 0x82, 0x90


async def read_packet(stream):
    packet, length, shift = await stream.readexactly(1), 0, 0
    while not shift or packet[-1] & 0x80:
        packet += await stream.readexactly(1)
        length, shift = length | (packet[-1] & 0x7F) << shift, shift + 7
    return packet + await stream.readexactly(length)


async def change_broker(site, *, answer=lambda packet: None, rewrite=lambda packet: packet):
    """Make Mosquitto behave as other brokers do, by standing in front of it.

    If `answer` returns bytes for a packet of the bridge, it gets those and the connection ends.
    """

    async def serve(from_bridge, to_bridge):
        from_broker, to_broker = await asyncio.open_connection(HOST, site.broker.port)

        async def upwards():
            while (refusal := answer(packet := await read_packet(from_bridge))) is None:
                to_broker.write(packet)
            to_bridge.write(refusal)
            to_bridge.write_eof()
            await from_bridge.read()

        async def downwards():
            while True:
                to_bridge.write(rewrite(await read_packet(from_broker)))

        async def until_closed(direction):
            with suppress(OSError, EOFError, RuntimeError):
                await direction
            to_broker.close()
            to_bridge.close()

        await asyncio.gather(until_closed(upwards()), until_closed(downwards()))

    server = await asyncio.start_server(serve, HOST)
    site.stack.callback(server.close)
    site.config["mqtt"]["port"] = server.sockets[0].getsockname()[1]


def refuse_version_5(packet):
    return bytes.fromhex("20 02 00 01") if b"\0\4MQTT\5" in packet[:10] else None


def blames_nobody_else(log):
    return "password" not in log and "nother bridge" not in log


async def test_a_limit_on_packets_is_kept_and_named(site):
    await site.guard_broker("allow_anonymous true", "max_packet_size 600")
    site.config["tags"] += [{"id": f"{at:024X}"} for at in range(1, 20)]
    site.mqtt.publish("uhfkit/gate/state", '{"suspended": true}', retain=True)
    await site.bridge.start()
    await site.mqtt.sees_fields(f"uhfkit/bridge/tag/{CAR}/state", in_range=False)

    assert "up to 600 bytes" in await until(lambda: site.mqtt.json(HEALTH).get("broker"))
    await site.mqtt.sees("uhfkit/gate/state", "")
    answer = await site.mqtt.ask("list_tags")
    assert (answer["code"], "up to 600 bytes" in answer["error"]) == ("answer_too_large", True)
    assert await site.visit(CAR) == "granted"
    assert "No connection" not in site.bridge.log


async def test_a_broker_that_retains_nothing(site):
    await site.guard_broker("allow_anonymous true", "retain_available false")
    await site.start()

    assert "retains no messages" in site.mqtt.json(HEALTH)["broker"]
    assert await site.visit(CAR) == "granted"
    assert blames_nobody_else(site.bridge.log)
    await site.kill()


async def test_limits_on_qos_and_keep_alive_are_no_problem(site):
    await site.guard_broker("allow_anonymous true", "max_qos 0", "max_keepalive 10")
    await site.start()

    await site.mqtt.ok("add_tag", id=VAN)
    assert site.mqtt.json(HEALTH)["broker"] is None


async def test_a_broker_without_wildcards_gets_each_topic(site):
    without_wildcards = bytes.fromhex("20 05 00 00 02 28 00")
    wildcards_not_supported = bytes.fromhex("E0 01 A2")
    await change_broker(
        site,
        answer=lambda p: wildcards_not_supported if p[0] == SUBSCRIBE and b"/+" in p else None,
        rewrite=lambda packet: without_wildcards if packet[0] == CONNACK else packet,
    )
    await site.start()

    await site.mqtt.ok("add_tag", id=VAN)
    assert (await site.mqtt.command("gate/relay/2/set", "ON", "relay"))["status"] == "ok"


@pytest.mark.parametrize(
    ("answer", "code", "words"),
    [(lambda packet: None, b"\x87", "Not authorized"), (refuse_version_5, b"\x80", "Unspecified")],
    ids=["MQTT 5", "MQTT 3.1.1"],
)
async def test_a_refused_subscription_is_a_problem_until_it_is_allowed(site, answer, code, words):
    refusing = True

    def rewrite(packet):
        return packet[:-1] + code if refusing and packet[0] == SUBACK else packet

    await change_broker(site, answer=answer, rewrite=rewrite)
    await site.start()

    problem = await until(lambda: site.mqtt.json(HEALTH)["broker"])
    assert f"refused the subscription to uhfkit/bridge/request/+ ({words}" in problem
    assert "refused the subscription to uhfkit/gate/suspended/set" in site.bridge.log

    refusing = False
    site.broker.stop()
    site.broker.start()
    await site.mqtt.sees_fields(HEALTH, broker=None)


@pytest.mark.parametrize(
    ("kind", "refusal", "words"),
    [
        (CONNECT, "20 03 00 97 00", "it refused us (Quota exceeded)"),
        (CONNECT, "20 03 00 88 00", "it refused us (Server unavailable)"),
        (CONNECT, "20 03 00 85 00", "IDs that begin with uhfkit"),
        (CONNECT, "", "limits on connections"),
        (SUBSCRIBE, "", "which subscriptions the broker allows"),
        (PUBLISH | 1, "E0 01 96", "it ended the connection (Message rate too high)"),
        (PUBLISH | 1, "E0 02 95 00", "Raise its limit on the size of packets"),
        (PUBLISH | 1, "", "limits on size and on retained messages"),
    ],
)
async def test_a_refusal_is_named_as_the_cause(site, kind, refusal, words):
    await change_broker(site, answer=lambda p: bytes.fromhex(refusal) if p[0] == kind else None)
    await site.bridge.start()

    await site.bridge.logs(words)

    assert blames_nobody_else(site.bridge.log)


async def test_a_second_bridge_on_the_same_topics_is_named(running, tmp_path):
    config = running.config | {"readers": {"gate": {"device": str(tmp_path / "ttyNone")}}}
    async with BridgeProcess(tmp_path / "twin", config) as twin:
        await twin.start()
        await until(lambda: "the same base_topic" in running.bridge.log + twin.log)


async def test_the_broker_is_told_the_largest_packet(running):
    running.mqtt.publish("uhfkit/bridge/request/add_tag", f'{{"id": "{VAN}"}}'.ljust(256 * 1024))
    await running.mqtt.catch_up()

    assert running.mqtt.on("uhfkit/bridge/response/add_tag") == []
    assert "No connection" not in running.bridge.log


async def test_a_huge_request_through_a_broker_that_cannot_be_told_is_refused(site):
    await change_broker(site, answer=refuse_version_5)
    await site.start()
    huge = f'{{"id": "{VAN}"}}'.ljust(5_000_000)

    answer = await site.mqtt.command("bridge/request/add_tag", huge, "add_tag")

    assert "over 64 kB" in answer["error"]
    assert len(await site.mqtt.ok("list_tags")) == 1


async def test_a_flood_of_requests_is_refused_and_the_gate_stays_in_reach(running):
    mqtt = running.mqtt
    mqtt.flood("uhfkit/bridge/request/remove_tag", 5000 * [json.dumps({"id": VAN})])

    def refused():
        answers = mqtt.on("uhfkit/bridge/response/remove_tag")
        return [json.loads(each)["error"] for each in answers if '"too_many"' in each]

    await until(refused)
    # A machine that is busy with the flood takes a command for too old, and drops late answers.
    while mqtt.json("uhfkit/bridge/response/suspended").get("status") != "ok":
        mqtt.publish("uhfkit/gate/suspended/set", "ON")
        await asyncio.sleep(1)

    assert await running.visit(CAR) == "suspended"
    assert len(refusals := refused()) <= 4000
    assert "takes 1000 of these in 10 s" in refusals[0]
    assert running.bridge.log.count("Send them slower") < 10
    assert set(mqtt.on("uhfkit/bridge/state")) == {"online"}


async def test_lists_have_a_lower_rate(running):
    mqtt = running.mqtt
    mqtt.flood("uhfkit/bridge/request/list_tags", 500 * ["{}"])
    await until(lambda: len(mqtt.on("uhfkit/bridge/response/list_tags")) == 500)

    answers = [json.loads(each) for each in mqtt.on("uhfkit/bridge/response/list_tags")]
    assert sum(each["status"] == "ok" for each in answers) >= 100
    assert any("takes 100 of these" in each.get("error", "") for each in answers)
