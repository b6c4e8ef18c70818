"""Names that the parts of the integration share."""

from typing import Final

DOMAIN: Final = "uhf_rfid"
EVENT: Final = f"{DOMAIN}_event"
CROWD_EVENT: Final = f"{DOMAIN}_crowd"
GATE_EVENT: Final = f"{DOMAIN}_gate_failed"
GATE_FAILED: Final = "gate_failed"
GATE_MODEL: Final = "Gate"

CONF_ANTENNA: Final = "antenna"
CONF_BAUD: Final = "baud"
CONF_CONFIRM_ENTITY: Final = "confirm_entity"
CONF_DIALECT: Final = "dialect"
CONF_IS_GATE: Final = "gate"
CONF_NEEDS_NO_GATE: Final = "needs_no_gate"
CONF_OPEN_RELAY: Final = "open_relay"
CONF_READER: Final = "reader"
CONF_RELAY_PIN: Final = "relay_pin"
CONF_TAG: Final = "tag"

TAGS_UNIQUE_ID: Final = "tags"
SUBENTRY_TAG: Final = "tag"
