"""The repair notices of an entry."""

from enum import StrEnum

from homeassistant.components import persistent_notification
from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
)
from homeassistant.const import ATTR_CONFIG_ENTRY_ID, CONF_ADDRESS
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from .const import CONF_BUS, DOMAIN, LOGGER
from .driver.errors import Cause, excerpt
from .driver.health import Health
from .storage.config import (
    ChipConfig,
    adapter_of,
    async_chip_entries,
    async_listeners_at,
)
from .texts import async_translate, chip_names, escape_markdown

# These may pass by themselves, so their notice waits. The rest need the user.
_PASSING = (Cause.BAD_REPLY, Cause.BUS_STUCK, Cause.NODE_OFFLINE, Cause.NO_ANSWER)
_LASTING_SECONDS = 30
_FIXABLE = ("can_overheat", "join_lacks", Cause.BUS_GONE)


class IssueKind(StrEnum):
    """What follows the entry's id in a notice's id."""

    OUTAGE = ""
    HEAT = "_heat"
    BROKEN = "_broken"
    JOIN_MEMBERS = "_lacks"
    SHARED_ADDRESS = "_shared_address"


@callback
def async_setup_issues(hass: HomeAssistant) -> None:
    """Keep notices in step with their entries, loaded or not."""

    @callback
    def update(change: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain != DOMAIN:
            return
        if entry.disabled_by or change is ConfigEntryChange.REMOVED:
            for notice in IssueKind:
                async_clear_issue(hass, entry, notice)
        else:
            _async_rename(hass, entry)
        _async_notice_shared_addresses(hass)

    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, update)


@callback
def async_update_outage_issue(
    hass: HomeAssistant, entry: ConfigEntry, health: Health, now: float
) -> None:
    """Say why a chip stays out, or take that back."""
    error = health.outage
    if not error or (
        error.cause in _PASSING and health.silence(now) < _LASTING_SECONDS
    ):
        async_clear_issue(hass, entry, IssueKind.OUTAGE)
        return
    earlier = ir.async_get(hass).async_get_issue(
        DOMAIN, entry.entry_id + IssueKind.OUTAGE
    )
    if error.cause is Cause.UNEXPECTED and not (
        earlier and earlier.translation_key == error.cause
    ):
        LOGGER.warning("Unexpected error from %r", entry.title, exc_info=error)
    bus = escape_markdown(excerpt(entry.data[CONF_BUS]))
    async_raise_issue(
        hass, entry, IssueKind.OUTAGE, error.cause, {"bus": bus, **error.details}
    )


@callback
def async_update_heat_issue(
    hass: HomeAssistant, entry: ConfigEntry, config: ChipConfig
) -> None:
    """Ask for the voltages of a chip that could overheat without them."""
    if not (rating := config.chip.power_rating) or not config.can_overheat:
        async_clear_issue(hass, entry, IssueKind.HEAT)
        return
    texts = {"rating": f"{rating.milliwatts:g}"}
    async_raise_issue(hass, entry, IssueKind.HEAT, "can_overheat", texts)


@callback
def _async_notice_shared_addresses(hass: HomeAssistant) -> None:
    """Warn of each chip at an address where another one listens after power-on."""
    for entry in async_chip_entries(hass):
        if others := async_listeners_at(
            hass, adapter_of(entry), entry.data[CONF_ADDRESS]
        ):
            texts = {"other": chip_names(others[0])["chip"]}
            async_raise_issue(
                hass, entry, IssueKind.SHARED_ADDRESS, "shared_address", texts
            )
        else:
            async_clear_issue(hass, entry, IssueKind.SHARED_ADDRESS)


@callback
def async_notify_current_shortfall(
    hass: HomeAssistant, entry: ConfigEntry, figures: dict[str, str] | None
) -> None:
    """Say what LEDs will really get. The options' last dialog takes no text of ours."""
    notification_id = f"{DOMAIN}_{entry.entry_id}_current"
    if figures:
        message = async_translate(hass, "short_of_current", **figures)
        persistent_notification.async_create(
            hass, message, excerpt(entry.title), notification_id
        )
    else:
        persistent_notification.async_dismiss(hass, notification_id)


@callback
def _async_rename(hass: HomeAssistant, entry: ConfigEntry) -> None:
    for notice in IssueKind:
        issue = ir.async_get(hass).async_get_issue(DOMAIN, entry.entry_id + notice)
        if issue and issue.translation_key and issue.translation_placeholders:
            texts = issue.translation_placeholders
            async_raise_issue(hass, entry, notice, issue.translation_key, texts)


@callback
def async_raise_issue(
    hass: HomeAssistant,
    entry: ConfigEntry,
    notice: IssueKind,
    key: str,
    placeholders: dict[str, str],
) -> None:
    if entry.disabled_by:
        return
    ir.async_create_issue(
        hass,
        DOMAIN,
        entry.entry_id + notice,
        data={ATTR_CONFIG_ENTRY_ID: entry.entry_id},
        is_fixable=key in _FIXABLE,
        severity=ir.IssueSeverity.ERROR
        if notice is IssueKind.OUTAGE
        else ir.IssueSeverity.WARNING,
        translation_key=key,
        translation_placeholders=placeholders | chip_names(entry),
    )


@callback
def async_clear_issue(
    hass: HomeAssistant, entry: ConfigEntry, notice: IssueKind
) -> None:
    ir.async_delete_issue(hass, DOMAIN, entry.entry_id + notice)
