"""The manual's YAML loads, and the translations are whole."""

import json
import re

import pytest
from homeassistant.helpers import service, trigger
from homeassistant.setup import async_setup_component
from homeassistant.util.yaml import parse_yaml

from custom_components.uhf_rfid.gates.problems import LASTING_PROBLEMS
from custom_components.uhf_rfid.uhfkit import CannotOpenError, DetectionError, GateProblem, Problem
from tests.docs import ROOT, examples, is_for_the_bridge

from .conftest import DOMAIN, call, state_of, tags_entry

TRANSLATIONS = ROOT / "custom_components/uhf_rfid/translations"


def flatten(node, path=""):
    if isinstance(node, str):
        return {path: node}
    return {k: v for key, child in node.items() for k, v in flatten(child, f"{path}.{key}").items()}


def strings(language):
    return flatten(json.loads((TRANSLATIONS / f"{language}.json").read_text("utf-8")))


@pytest.mark.parametrize("text", [each for each in examples("yaml") if not is_for_the_bridge(each)])
@pytest.mark.parametrize("expected_lingering_timers", [True])  # That of the mocked MQTT client.
async def test_yaml(hass, add_gate, mqtt_mock, text):
    await add_gate()
    config = parse_yaml(text)
    if "action" in config:
        await call(hass, config["action"], **config["data"])
        assert tags_entry(hass).subentries
    else:
        assert await async_setup_component(hass, "automation", {"automation": config})
        assert state_of(hass, "automation.automation_0") == "on"


@pytest.mark.parametrize("language", ["de", "es", "fr", "nl", "pl", "pt-BR"])
def test_translation_has_the_same_keys_and_placeholders(language):
    def placeholders(texts):
        return {key: sorted(re.findall(r"\{.*?\}", text)) for key, text in texts.items()}

    assert placeholders(strings(language)) == placeholders(strings("en"))


def test_every_problem_and_detection_error_has_words():
    english = strings("en")
    for problem in Problem:
        dialog = ("step.confirm.description", "error.not_connected", "abort.reader_removed")
        for key in ["description"] if problem.is_in_hardware else [f"fix_flow.{k}" for k in dialog]:
            assert f".issues.{problem}.{key}" in english
    kinds = [CannotOpenError, *DetectionError.__subclasses__()]
    for kind in kinds:
        kinds += kind.__subclasses__()
        assert f".config.error.{kind.code}" in english


def test_every_problem_and_refusal_of_a_gate_has_words():
    english = strings("en")
    for problem in LASTING_PROBLEMS:
        assert f".issues.gate_{problem}.description" in english
    for problem in set(GateProblem) - {GateProblem.DID_NOT_CLOSE, GateProblem.HOLD_OFF}:
        assert f".exceptions.gate_{problem}.message" in english


async def test_every_action_and_trigger_is_described(hass, add_gate):
    await add_gate()
    await async_setup_component(hass, "automation", {})
    english = strings("en")
    actions = (await service.async_get_all_descriptions(hass))[DOMAIN]
    assert set(actions) >= {
        *("add_tag", "remove_tag", "import_tags", "export_tags", "configure_reader"),
        *("inventory", "read_tag", "write_tag", "lock_tag", "kill_tag"),
    }
    triggers = await trigger.async_get_all_descriptions(hass)
    kinds = ("arrived", "granted", "denied", "departed", "gate_failed")
    triggers = {k: triggers[f"{DOMAIN}.{k}"] for k in kinds}
    for kind, described in (("services", actions), ("triggers", triggers)):
        for name, description in described.items():
            assert description["fields"], name
            for field in description["fields"]:
                assert f".{kind}.{name}.fields.{field}.description" in english
