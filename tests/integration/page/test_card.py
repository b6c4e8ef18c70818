"""The command of the dashboard card."""

import pytest

from ..conftest import CAR, STRANGER, enrol, verdict
from ..gates.conftest import make_gate

FOLLOW = {"entity_id": "cover.gate", "count": 5, "strangers": True}


@pytest.fixture
async def reader(hass, add_gate):
    reader = await add_gate(title="Drive", options={"open_relay": None})
    await make_gate(hass, reader)
    return reader


@pytest.mark.parametrize(
    ("name", "shown"),
    [("Flat 37", "Flat 37"), (CAR, None), ("Car e2…83 25 85 66", None), ("Car 037,34150", None)],
)
async def test_user_gets_names_of_this_gate_and_no_id(
    hass, reader, add_gate, events, connect, hass_read_only_access_token, name, shown
):
    elsewhere = await add_gate(title="Shed")
    await enrol(hass, name=name)
    for place, tag_id in ((elsewhere, CAR), (reader, CAR), (reader, STRANGER)):
        await verdict(place, events, tag_id)
    guest = await connect(hass_read_only_access_token)
    await guest.ask("card/follow", **FOLLOW)
    latest = await guest.event()
    assert [(each["name"], each["stranger"], each["verdict"]) for each in latest["visits"]] == [
        (None, True, "denied"),
        (shown, False, "granted"),
    ]
    assert CAR[-6:] not in str(latest)
    assert STRANGER[-6:] not in str(latest)


@pytest.mark.logs_errors
async def test_user_who_may_not_see_the_gate_gets_nothing(
    reader, connect, hass_read_only_user, hass_read_only_access_token
):
    hass_read_only_user.mock_policy({"entities": {"entity_ids": {"sensor.drive_last_tag": True}}})
    guest = await connect(hass_read_only_access_token)
    assert (await guest.send("card/follow", **FOLLOW))["error"]["code"] == "unauthorized"
    answer = await guest.send("card/follow", **FOLLOW | {"entity_id": "sensor.drive_last_tag"})
    assert answer["error"]["translation_key"] == "not_a_gate"
