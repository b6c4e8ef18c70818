"""The action get_log."""

from datetime import datetime, timedelta

import probatio
import pytest
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from ..conftest import CAR, DOMAIN, STRANGER, device_named, enrol
from .conftest import logged, until_logged


async def test_visits_and_their_filters(hass, add_gate):
    drive, barn = await add_gate(title="Drive"), await add_gate(title="Barn")
    await enrol(hass)
    drive.simulator.show(CAR)
    await until_logged(hass, "id", [(CAR,)])
    barn.simulator.show(STRANGER)
    await until_logged(hass, "id", [(STRANGER,), (CAR,)])

    stranger, car = await logged(hass)
    assert abs(datetime.fromisoformat(car["time"]) - dt_util.now()) < timedelta(minutes=1)
    assert {key: value for key, value in car.items() if value is not None} == {
        "number": 1,
        "time": car["time"],
        "id": CAR,
        "name": "Blue car",
        "name_then": "Blue car",
        "enrolled": True,
        "reader": "Drive",
        "device_id": device_named(hass, "Drive").id,
        "verdict": "granted",
        "antenna": 1,
    }
    soon = (dt_util.now() + timedelta(minutes=5)).replace(tzinfo=None)
    for fields, expected in [
        ({"id": CAR.lower()}, [car]),
        ({"search": "blue"}, [car]),
        ({"device_id": stranger["device_id"]}, [stranger]),
        ({"verdict": "denied"}, [stranger]),
        ({"strangers": False}, [car]),
        ({"limit": 1}, [stranger]),
        ({"before": 2}, [car]),
        ({"since": str(soon)}, []),
        ({"since": "2020-01-01", "until": soon}, [stranger, car]),
    ]:
        assert await logged(hass, **fields) == expected, fields


@pytest.mark.parametrize(
    "fields",
    [{"id": 1234}, {"id": "car"}, {"device_id": "gone"}, {"limit": 0}, {"since": "yesterday"}],
)
async def test_bad_input_is_refused(hass, fields):
    await async_setup_component(hass, DOMAIN, {})
    with pytest.raises((ServiceValidationError, probatio.Invalid)):
        await logged(hass, **fields)


async def test_it_is_for_administrators(hass, hass_read_only_user):
    await async_setup_component(hass, DOMAIN, {})
    guest = Context(user_id=hass_read_only_user.id)
    with pytest.raises(Unauthorized):
        await hass.services.async_call(
            DOMAIN, "get_log", blocking=True, context=guest, return_response=True
        )
