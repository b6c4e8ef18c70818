"""Raising and clearing repairs.

An issue has a kind, which is its translation key, and may have a subject, such as a reader's entry.
Clearing an issue forgets that the owner ignored it, so it is cleared only once its cause is gone.
"""

from collections.abc import Container, Mapping

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN


def _issue_id(kind: str, subject: str) -> str:
    return f"{kind}_{subject}" if subject else kind


@callback
def async_raise_issue(
    hass: HomeAssistant,
    kind: str,
    subject: str = "",
    placeholders: Mapping[str, str] | None = None,
    *,
    fixable: bool = True,
    persistent: bool = False,
    severity: ir.IssueSeverity = ir.IssueSeverity.ERROR,
) -> None:
    """Raise an issue. It must be `persistent` if nothing would raise it again after a restart."""
    ir.async_create_issue(
        hass,
        DOMAIN,
        _issue_id(kind, subject),
        data={"kind": kind, "subject": subject},
        is_fixable=fixable,
        is_persistent=persistent,
        severity=severity,
        translation_key=kind,
        translation_placeholders=dict(placeholders or {}),
    )


def placeholders_of(hass: HomeAssistant, kind: str, subject: str = "") -> dict[str, str] | None:
    """Return what an issue was raised with, or None if it is not raised."""
    issue = ir.async_get(hass).async_get_issue(DOMAIN, _issue_id(kind, subject))
    return issue.translation_placeholders if issue else None


def is_ignored(hass: HomeAssistant, kind: str, subject: str = "") -> bool:
    """Whether the owner has ignored an issue."""
    issue = ir.async_get(hass).async_get_issue(DOMAIN, _issue_id(kind, subject))
    return issue is not None and issue.dismissed_version is not None


@callback
def async_clear_issue(hass: HomeAssistant, kind: str, subject: str = "") -> None:
    """Clear an issue, if it was raised."""
    ir.async_delete_issue(hass, DOMAIN, _issue_id(kind, subject))


@callback
def async_clear_issues(hass: HomeAssistant, kind: str, *, but: Container[str]) -> None:
    """Clear the issues of one kind, but those about these subjects."""
    for domain, issue_id in list(ir.async_get(hass).issues):
        subject = issue_id.removeprefix(f"{kind}_")
        if domain == DOMAIN and subject != issue_id and subject not in but:
            async_clear_issue(hass, kind, subject)
