"""Uploading and downloading CSV."""

import asyncio
from base64 import b64encode

import pytest
from homeassistant.core import callback

from custom_components.uhf_rfid.tags.household import HOUSEHOLD

from ...conftest import CAR, STRANGER, call, enrol, state_of
from .conftest import stored

VAN = "0102030405060708090A0B0C"
MARKUP = "<img src=x onerror=alert(1)>"


def upload(socket, content, **fields):
    return socket.ask("tags/import", content=b64encode(content).decode(), **fields)


async def test_preview_tells_whose_access_widens_and_is_what_gets_applied(hass, socket):
    await enrol(hass, uses=0)
    await enrol(hass, VAN, "Van")
    file = f"id;name;uses\n{CAR};Blue car;4\n{VAN};Bus;\n{STRANGER};{MARKUP};1".encode("utf-16")
    before, preview = stored(hass), (await upload(socket, file))["preview"]
    assert stored(hass) == before
    assert [preview[kind]["tags"] for kind in ("widened", "changed", "added")] == [
        [{"id": CAR, "name": "Blue car", "before": "Uses left: 0.", "after": "Uses left: 4."}],
        [{"id": VAN, "name": "Bus", "before": "Van.", "after": "Bus."}],
        [{"id": STRANGER, "name": MARKUP, "after": "Uses left: 1."}],
    ]
    answer = await upload(socket, file, fingerprint=preview["fingerprint"])
    assert answer == {"added": 1, "changed": 2, "unchanged": 0, "on_disk": True}
    assert (stored(hass)[CAR]["uses"], stored(hass)[STRANGER]["name"]) == (4, MARKUP)


async def test_a_preview_from_before_a_revocation_is_not_applied(hass, socket):
    await enrol(hass)
    exported = await socket.ask("tags/export")
    assert exported.startswith("\ufeffid,name,")
    file = exported.replace("Blue car", "Red car").encode()
    old = (await upload(socket, file))["preview"]
    await enrol(hass, enabled=False)
    new = (await upload(socket, file, fingerprint=old["fingerprint"]))["preview"]
    assert (old["widened"]["count"], new["widened"]["count"]) == (0, 1)
    assert stored(hass)[CAR] == {"id": CAR, "name": "Blue car", "enabled": False}


@pytest.mark.logs_errors
async def test_faults_and_guesses_are_told(socket):
    answer = await upload(socket, f"id,uses\n{CAR},many\n{VAN},1\nzz,1".encode())
    assert [each[:5] for each in answer["problems"]] == ["Row 2", "Row 4"]
    assert (await upload(socket, b"PK\x03\x04"))["problems"] == [
        "The file is a workbook. Save it as CSV"
    ]
    polish = f"id,name\n{CAR},Michał".encode("cp1250")
    assert "Windows-1252" in (await upload(socket, polish))["preview"]["warnings"][0]
    preview = (await upload(socket, polish, encoding="cp1250"))["preview"]
    assert (preview["added"]["tags"][0]["name"], preview["warnings"]) == ("Michał", [])

    for content, cause in (("A" * 4_000_004, "larger than 3 MB"), ("é", "base64")):
        assert cause in (await socket.send("tags/import", content=content))["error"]["message"]


async def test_an_import_shows_progress_and_undoes_nothing_done_meanwhile(hass, socket):
    ids = [f"E2003411{number:016X}" for number in range(20)]
    await call(hass, "uhf_rfid.import_tags", csv="\n".join(["id", *ids]))
    enrolled = hass.data[HOUSEHOLD].enrolled_tags
    file = "\n".join(["id,name", *(f"{each},Renamed" for each in ids)]).encode()
    fingerprint = (await upload(socket, file))["preview"]["fingerprint"]

    importing = asyncio.create_task(upload(socket, file, fingerprint=fingerprint))
    async with asyncio.timeout(15):
        while enrolled.progress != (3, 20):  # noqa: ASYNC110 - one turn at a time
            await asyncio.sleep(0)
    enrolled.async_remove(ids[-1])
    enrolled.async_save(enrolled.tags[ids[-2]].changed({"enabled": False}))
    await importing

    assert (list(stored(hass)), enrolled.progress) == (ids[:-1], None)
    assert stored(hass)[ids[-2]] == {"id": ids[-2], "name": "Renamed", "enabled": False}


async def test_new_tags_are_all_in_force_before_any_gets_its_entities(hass, socket):
    ids = [f"E2003411{number:016X}" for number in range(1, 6)]
    in_force, counts = hass.data[HOUSEHOLD].enrolled_tags.in_force, set()
    hass.bus.async_listen("entity_registry_updated", callback(lambda _: counts.add(len(in_force))))
    file = "\n".join(["id,name", *(f"{each},Car {each[-1]}" for each in ids)]).encode()
    await upload(socket, file, fingerprint=(await upload(socket, file))["preview"]["fingerprint"])
    await hass.async_block_till_done()
    assert (counts, state_of(hass, "switch.car_5_access")) == ({5}, "on")
