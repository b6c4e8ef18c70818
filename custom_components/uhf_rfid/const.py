"""Names that the parts of the integration share."""

from typing import Final

DOMAIN: Final = "uhf_rfid"
EVENT: Final = f"{DOMAIN}_event"

CONF_BAUD: Final = "baud"
CONF_DIALECT: Final = "dialect"

TAGS_UNIQUE_ID: Final = "tags"
SUBENTRY_TAG: Final = "tag"
TAG_DEVICE_PREFIX: Final = "tag_"
