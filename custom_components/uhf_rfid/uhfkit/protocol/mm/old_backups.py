"""The first backups of `mm` readers, in which some settings meant something else."""

from collections.abc import Mapping

from ..settings import Value

# The region codes of family I were given the names that they have in the other families.
_MISREAD_REGIONS = {"us": "china", "eu": "china840", "china": "us", "custom": "eu"}
_MOVED_KEYS = {"baud": "baud_uart", "baud_rs485": "baud"}


def upgrade(
    saved: dict[str, object], current: Mapping[str, Value], *, family_i: bool
) -> dict[str, str]:
    """Give saved settings their present names. Return those that had to be taken out, and why."""
    saved |= {new: saved.pop(old) for old, new in _MOVED_KEYS.items() if old in saved}
    if "channel" in saved and "hopping" in current:
        # They do not say whether it hopped, and writing the channel would stop that.
        saved.setdefault("hopping", current["hopping"])
    if family_i and "region" in saved:
        # Nor do they say which family they are from, so the name may or may not be misread.
        region, now = saved.pop("region"), str(current.get("region"))
        if region not in (now, _MISREAD_REGIONS.get(now)):
            return {"region": "an earlier version misread it on this model, so set it yourself"}
    return {}
