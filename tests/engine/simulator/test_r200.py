"""The `r200` model against captured frames, and those of the chip's manual."""

from .host import connected, times, virtual_time

EPC = "E2002706026E899B7C2D32AA"
TAG = "BB 02 22 00 11 D5 30 00 E2 00 27 06 02 6E 89 9B 7C 2D 32 AA 8B 7D 6A 7E"
POLL, EMPTY_ROUND = "BB 00 22 00 00 22 7E", "BB 01 FF 00 01 15 16 7E"
GET_REGION, CHINA, EU = "BB 00 08 00 00 08 7E", "BB 01 08 00 01 01 0B 7E", "BB 01 08 00 01 03 0D 7E"
SET_EU = ("BB 00 07 00 01 03 0B 7E", "BB 01 07 00 01 00 09 7E")


@virtual_time
async def test_captured_exchanges():
    async with connected("r200") as (sim, host):
        await host.expect(
            (
                "BB 00 03 00 01 00 04 7E",
                "BB 01 03 00 10 00 4D 31 30 30 20 32 36 64 42 6D 20 56 31 2E 30 92 7E",
            ),
            ("BB 00 B7 00 00 B7 7E", "BB 01 B7 00 02 0A 28 EC 7E"),
            ("BB 00 B6 00 02 05 DC 99 7E", "BB 01 B6 00 01 00 B8 7E"),
            ("BB 00 55 00 00 55 7E", "BB 01 FF 00 01 17 18 7E"),
            ("AA 00 03 00 01 00 04 DD", ""),
            ("BB 00 22 00 00 23 7E", ""),
            (POLL, EMPTY_ROUND),
        )
        sim.show(EPC, rssi=-43)
        assert await host.listen(5) == ""
        await host.expect((POLL, TAG))
        assert sim.settings["power"] == 15


@virtual_time
async def test_the_other_framing():
    async with connected("r200", framing="aa") as (sim, host):
        sim.show("E280A7F72282B5300D008530", rssi=-57)
        tag = "AA 02 22 00 11 C7 30 00 E2 80 A7 F7 22 82 B5 30 0D 00 85 30 9F 82 98 DD"
        await host.expect((POLL, ""), ("AA 00 27 00 03 22 00 01 4D DD", tag))
        assert await host.listen(5) == ""


@virtual_time
async def test_a_run_of_polls_lasts_until_it_is_stopped():
    async with connected("r200") as (_, host):
        host.send("BB 00 27 00 03 22 FF FF 4A 7E")
        assert await host.listen(0.12) == times(3, EMPTY_ROUND)
        await host.expect(("BB 00 28 00 00 28 7E", "BB 01 28 00 01 00 2A 7E"))
        assert await host.listen(5) == ""


@virtual_time
async def test_a_power_cut_resets_the_region_unless_the_module_remembers():
    async with connected("r200") as (sim, host):
        for remembers, after in ((False, CHINA), (True, EU)):
            sim.configure(remembers=remembers)
            await host.expect(SET_EU, (GET_REGION, EU))
            sim.reboot()
            await host.expect((GET_REGION, after))


@virtual_time
async def test_a_read_goes_to_the_selected_tag_only():
    select = "BB 00 0C 00 13 01 00 00 00 20 60 00 30 75 4B C8 45 EC 25 60 3A 5B D9 D4 50 7E"
    read, done = "BB 00 39 00 09 00 00 00 00 02 00 00 00 06 4A 7E", "BB 01 0C 00 01 00 0E 7E"
    async with connected("r200") as (sim, host):
        sim.show(EPC, rssi=-43, tid="E2808AA2E1CF3253A72D9A0D")
        await host.expect((select, done), (read, "BB 01 FF 00 01 09 0A 7E"), (POLL, TAG))
        await host.expect(("BB 00 12 00 01 01 14 7E", done))
        assert "32 AA E2 80 8A A2 E1 CF 32 53 A7 2D 9A 0D" in await host.ask(read)
