"""Raise and clear the repair issues of an entry. `repairs.py` has their fix flows."""

from enum import StrEnum

from homeassistant.components import persistent_notification
from homeassistant.config_entries import (
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.const import ATTR_CONFIG_ENTRY_ID, CONF_ADDRESS
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .const import CONF_BUS, DOMAIN, LOGGER
from .driver.check import log_wrong_identity
from .driver.chips import GROUP_ADDRESSES
from .driver.errors import Cause, excerpt
from .driver.health import Health
from .driver.rewrites import RewriteLog
from .storage.config import (
    ChipConfig,
    adapter_of,
    async_chip_entries,
    async_listeners_at,
    async_track_entry_changes,
)
from .texts import async_translate, escape_markdown, name_placeholders

# An outage with one of these causes may end by itself, so its issue is raised late.
_PASSING_CAUSES = (
    Cause.BAD_REPLY,
    Cause.BUS_STUCK,
    Cause.NODE_OFFLINE,
    Cause.NO_ANSWER,
)
_PASSING_SECONDS = 30
# The translation keys of the issues that have a fix flow.
_FIXABLE = ("can_overheat", "join_lacks", Cause.BUS_GONE)
REPORT_URL = "https://github.com/OWNER/i2c_led/issues/new?template=hardware_report.yml"


class IssueKind(StrEnum):
    """The kinds of issue that an entry can have. An issue's ID ends with the value."""

    OUTAGE = ""
    HEAT = "_heat"
    BROKEN = "_broken"
    JOIN_MEMBERS = "_lacks"
    JOIN_REFERENCES = "_references"
    SHARED_ADDRESS = "_shared_address"
    MISSING_SWITCH = "_missing_switch"
    REWRITES = "_rewrites"


@callback
def async_setup_issues(hass: HomeAssistant) -> None:
    """Update issues when their entries are renamed, moved, disabled or deleted."""

    @callback
    def update(change: ConfigEntryChange, entry: ConfigEntry) -> None:
        for kind in IssueKind:
            issue = ir.async_get(hass).async_get_issue(DOMAIN, entry.entry_id + kind)
            if entry.disabled_by or change is ConfigEntryChange.REMOVED:
                async_clear_issue(hass, entry, kind)
            elif issue and issue.translation_key and issue.translation_placeholders:
                # Raising the issue again gives it the entry's present name.
                texts = issue.translation_placeholders
                async_raise_issue(hass, entry, kind, issue.translation_key, texts)
        _async_update_shared_address_issues(hass)

    async_track_entry_changes(hass, update)
    _async_update_shared_address_issues(hass)


@callback
def async_update_outage_issue(
    hass: HomeAssistant, entry: ConfigEntry, health: Health, now: float
) -> None:
    """Raise an issue that says why a chip does not answer, or clear that issue."""
    error = health.outage
    if not error or (
        error.cause in _PASSING_CAUSES and health.silence(now) < _PASSING_SECONDS
    ):
        async_clear_issue(hass, entry, IssueKind.OUTAGE)
        return
    earlier = ir.async_get(hass).async_get_issue(
        DOMAIN, entry.entry_id + IssueKind.OUTAGE
    )
    is_new = not earlier or earlier.translation_key != error.cause
    if error.cause is Cause.UNEXPECTED and is_new:
        LOGGER.warning("Unexpected error from %r", entry.title, exc_info=error)
    # The coordinator of a loaded entry logs the error itself.
    if is_new and entry.state is not ConfigEntryState.LOADED:
        log_wrong_identity(entry.title, error)
    bus = escape_markdown(excerpt(entry.data[CONF_BUS]))
    async_raise_issue(
        hass, entry, IssueKind.OUTAGE, error.cause, {"bus": bus, **error.details}
    )


@callback
def async_update_rewrites_issue(
    hass: HomeAssistant, entry: ConfigEntry, rewrites: RewriteLog
) -> None:
    """Ask for a report on a chip whose registers differ at poll after poll."""
    if not (lasting := rewrites.lasting):
        # After a restart, the issue is inactive until three polls have been made. It is
        # kept meanwhile, since deleting it would forget that the user ignored it.
        issue_id = entry.entry_id + IssueKind.REWRITES
        issue = ir.async_get(hass).async_get_issue(DOMAIN, issue_id)
        if issue and issue.active:
            async_clear_issue(hass, entry, IssueKind.REWRITES)
        return
    # The values are left to diagnostics, since they change with every brightness.
    registers = ", ".join(f"0x{register:02X}" for register in sorted(lasting))
    texts = {"registers": registers, "url": REPORT_URL}
    async_raise_issue(hass, entry, IssueKind.REWRITES, "registers_differ", texts)


@callback
def async_update_heat_issue(
    hass: HomeAssistant, entry: ConfigEntry, config: ChipConfig
) -> None:
    """Ask for the voltages of a chip that could overheat while we do not know them."""
    if (rating := config.chip.power_rating) and config.can_overheat:
        texts = {"rating": f"{rating.milliwatts:g}"}
        async_raise_issue(hass, entry, IssueKind.HEAT, "can_overheat", texts)
    else:
        async_clear_issue(hass, entry, IssueKind.HEAT)


@callback
def async_update_missing_switch_issue(
    hass: HomeAssistant, entry: ConfigEntry, missing_switch: str | None
) -> None:
    """Raise an issue while a chip's supply switch does not exist, or clear it."""
    if missing_switch:
        texts = {"switch": escape_markdown(missing_switch)}
        async_raise_issue(
            hass, entry, IssueKind.MISSING_SWITCH, "supply_missing", texts
        )
    else:
        async_clear_issue(hass, entry, IssueKind.MISSING_SWITCH)


@callback
def _async_update_shared_address_issues(hass: HomeAssistant) -> None:
    """Warn of each chip at an address where another chip listens after power-on."""
    for entry in async_chip_entries(hass):
        address = entry.data[CONF_ADDRESS]
        if address in GROUP_ADDRESSES and (
            others := async_listeners_at(hass, adapter_of(entry), address)
        ):
            texts = {"other": name_placeholders(others[0])["chip"]}
            async_raise_issue(
                hass, entry, IssueKind.SHARED_ADDRESS, "shared_address", texts
            )
        else:
            async_clear_issue(hass, entry, IssueKind.SHARED_ADDRESS)


@callback
def async_notify_current_shortfall(
    hass: HomeAssistant, entry: ConfigEntry, figures: dict[str, str] | None
) -> None:
    """Tell the user that the LEDs get less current than asked, or withdraw that.

    This is a notification because the last page of an options flow shows no text.
    """
    notification_id = f"{DOMAIN}_{entry.entry_id}_current"
    if figures:
        message = async_translate(hass, "short_of_current", **figures)
        persistent_notification.async_create(
            hass, message, excerpt(entry.title), notification_id
        )
    else:
        persistent_notification.async_dismiss(hass, notification_id)


@callback
def async_raise_issue(
    hass: HomeAssistant,
    entry: ConfigEntry,
    kind: IssueKind,
    translation_key: str,
    placeholders: dict[str, str],
) -> None:
    """Create or update an entry's issue of one kind, unless the entry is disabled."""
    if entry.disabled_by:
        return
    is_error = kind in (IssueKind.OUTAGE, IssueKind.MISSING_SWITCH)
    ir.async_create_issue(
        hass,
        DOMAIN,
        entry.entry_id + kind,
        data={ATTR_CONFIG_ENTRY_ID: entry.entry_id},
        is_fixable=translation_key in _FIXABLE,
        severity=ir.IssueSeverity.ERROR if is_error else ir.IssueSeverity.WARNING,
        translation_key=translation_key,
        translation_placeholders=placeholders | name_placeholders(entry),
    )


@callback
def async_clear_issue(hass: HomeAssistant, entry: ConfigEntry, kind: IssueKind) -> None:
    """Delete an entry's issue of one kind, if it has one."""
    ir.async_delete_issue(hass, DOMAIN, entry.entry_id + kind)
