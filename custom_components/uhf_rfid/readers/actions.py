"""The actions that reach into a reader or a tag's memory, which only administrators may call."""

from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from typing import Any

import probatio
from homeassistant.const import ATTR_DEVICE_ID, CONF_ID, CONF_MODE, CONF_PASSWORD
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv, service

from ..common.const import DOMAIN
from ..common.errors import translated_errors
from ..uhfkit import Area, Bank, LockMode, Reader, parse_tag_id
from ..uhfkit.reader import tag_memory
from .coordinator import ReaderCoordinator

type _Fields = Mapping[str, Any]
type _Action = Callable[[Reader, _Fields], Awaitable[ServiceResponse]]

_READER = probatio.Schema({probatio.Required(ATTR_DEVICE_ID): cv.string})
_CONFIRM = {probatio.Optional("confirm", default=False): cv.boolean}
# The engine checks hex. Coercing it would hide that a number has lost its leading zeros.
_TAG = _READER.extend(
    {probatio.Required(CONF_ID): object, probatio.Optional(CONF_PASSWORD): object}
)


async def _inventory(reader: Reader, _fields: _Fields) -> ServiceResponse:
    reads = await tag_memory.inventory(reader)
    return {"tags": [{"id": r.id, "antenna": r.antenna, "rssi": r.rssi} for r in reads]}


async def _read_tag(reader: Reader, fields: _Fields) -> ServiceResponse:
    tag_id, password = parse_tag_id(fields[CONF_ID]), fields.get(CONF_PASSWORD)
    data = await tag_memory.read_tag(
        reader, tag_id, fields["bank"], fields["start"], fields["words"], password=password
    )
    return {"id": tag_id, "data": data}


async def _write_tag(reader: Reader, fields: _Fields) -> ServiceResponse:
    tag_id, password = fields[CONF_ID], fields.get(CONF_PASSWORD)
    new_id = await tag_memory.write_tag(
        reader, tag_id, fields["bank"], fields["start"], fields["data"], password=password
    )
    return {"id": new_id, "verified": True}


async def _lock_tag(reader: Reader, fields: _Fields) -> ServiceResponse:
    tag_id, area, mode = parse_tag_id(fields[CONF_ID]), fields["area"], fields[CONF_MODE]
    await tag_memory.lock_tag(
        reader, tag_id, area, mode, password=fields.get(CONF_PASSWORD), confirm=fields["confirm"]
    )
    return {"id": tag_id, "area": str(area), CONF_MODE: str(mode)}


async def _kill_tag(reader: Reader, fields: _Fields) -> ServiceResponse:
    tag_id = parse_tag_id(fields[CONF_ID])
    await tag_memory.kill_tag(reader, tag_id, fields[CONF_PASSWORD], confirm=fields["confirm"])
    return {"id": tag_id}


async def _configure_reader(reader: Reader, fields: _Fields) -> ServiceResponse:
    await reader.set_all(fields["settings"], confirm=fields["confirm"])
    return {"settings": dict(reader.settings)}


_ACTIONS: dict[str, tuple[_Action, probatio.Schema]] = {
    "inventory": (_inventory, _READER),
    "read_tag": (
        _read_tag,
        _TAG.extend(
            {
                probatio.Optional("bank", default=Bank.TID): probatio.Coerce(Bank),
                probatio.Optional("start", default=0): cv.positive_int,
                probatio.Optional("words", default=6): cv.positive_int,
            }
        ),
    ),
    "write_tag": (
        _write_tag,
        _TAG.extend(
            {
                probatio.Required("bank"): probatio.Coerce(Bank),
                probatio.Required("start"): cv.positive_int,
                probatio.Required("data"): object,
            }
        ),
    ),
    "lock_tag": (
        _lock_tag,
        _TAG.extend(
            {
                probatio.Required("area"): probatio.Coerce(Area),
                probatio.Optional(CONF_MODE, default=LockMode.LOCK): probatio.Coerce(LockMode),
                **_CONFIRM,
            }
        ),
    ),
    "kill_tag": (_kill_tag, _TAG.extend({probatio.Required(CONF_PASSWORD): object, **_CONFIRM})),
    "configure_reader": (
        _configure_reader,
        _READER.extend({probatio.Required("settings"): {cv.string: object}, **_CONFIRM}),
    ),
}


async def _async_run(action: _Action, call: ServiceCall) -> ServiceResponse:
    _, entry = service.async_get_device_and_config_entry(
        call.hass, DOMAIN, call.data[ATTR_DEVICE_ID]
    )
    if not isinstance(entry.runtime_data, ReaderCoordinator):
        raise ServiceValidationError(translation_domain=DOMAIN, translation_key="not_a_reader")
    with translated_errors():
        return await action(entry.runtime_data.station.reader, call.data)


@callback
def async_setup_reader_actions(hass: HomeAssistant) -> None:
    """Register the actions."""
    for name, (action, schema) in _ACTIONS.items():
        only_reads = action in (_inventory, _read_tag)
        response = SupportsResponse.ONLY if only_reads else SupportsResponse.OPTIONAL
        service.async_register_admin_service(
            hass, DOMAIN, name, partial(_async_run, action), schema, response
        )
