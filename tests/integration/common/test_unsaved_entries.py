"""Home Assistant only logs that it could not write its config entries."""

from unittest.mock import patch

import pytest
from homeassistant.helpers.storage import Store
from homeassistant.util.file import WriteError

from custom_components.uhf_rfid.common import unsaved_entries

from ..conftest import CAR, call, enrol, issues
from .test_entity_watch import wait


@pytest.fixture(autouse=True)
def _no_real_waiting():
    """These two go by the loop's clock, which a test cannot move."""
    with (
        patch("homeassistant.config_entries.SAVE_DELAY", 0),
        patch.object(unsaved_entries, "_PATIENCE", 0),
    ):
        yield


def is_on_disk(hass_storage):
    return CAR in str(hass_storage["core.config_entries"])


@pytest.mark.logs_errors
async def test_a_revocation_that_is_not_saved_is_told_and_tried_again(hass, add_gate, hass_storage):
    await add_gate()
    await enrol(hass)
    await wait(hass, 11)
    assert (is_on_disk(hass_storage), issues(hass)) == (True, {})

    with patch.object(Store, "_async_write_data", side_effect=WriteError("No space left")):
        await call(hass, "uhf_rfid.remove_tag", id=CAR)
        await wait(hass, 11)
        assert (is_on_disk(hass_storage), list(issues(hass))) == (True, ["entries_not_saved"])

    for _ in range(2):
        await wait(hass, 61)
    assert (is_on_disk(hass_storage), issues(hass)) == (False, {})


async def test_a_file_of_another_form_raises_no_alarm(hass, add_gate, hass_storage):
    await add_gate()
    await wait(hass, 1)
    hass_storage["core.config_entries"]["data"] = {"renamed": []}
    await wait(hass, 11)
    assert issues(hass) == {}
