"""Work out what a node should store for each chip, from the chip's settings."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_ADDRESS, STATE_OFF, STATE_ON, Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN, LAYER_DISPLAY, SUBENTRY_LIGHT
from ..coordinator import settings_of
from ..driver.bus.node.fallback_protocol import ChipRows, Row
from ..driver.display.frames import FrameSequence
from ..driver.display.panel import DisplayKind, pack
from ..driver.display.text import dashes
from ..driver.errors import InputError
from ..driver.render.fixture import FULL, LightState
from ..driver.render.layer import Layer
from ..driver.render.light import Light
from ..driver.rows import make_rows
from ..joins.config import async_joins_on, device_identifier_of, members_of
from ..state import ENTRY_STATES
from ..storage.config import adapter_of, async_listeners_at, model_of, read_chip

CONF_FALLBACK_BRIGHTNESS = "fallback_brightness"
CONF_FALLBACK_MODE = "fallback_mode"
DEFAULT_BRIGHTNESS = 50
MODE_HOLD = "hold"
MODES = {MODE_HOLD: Row.NONE, STATE_OFF: Row.DARK, STATE_ON: Row.LIT}

_USER_DISABLERS = (er.RegistryEntryDisabler.DEVICE, er.RegistryEntryDisabler.USER)


@callback
def async_fallback_brightnesses(
    hass: HomeAssistant, entry: ConfigEntry
) -> dict[str, int]:
    """Return each light's brightness in a chip's lit row, by the key of its layer.

    The values are from 0 to 255. A display's indicators are dark, and are not listed.
    """
    percents = {
        key: subentry.data.get(CONF_FALLBACK_BRIGHTNESS, DEFAULT_BRIGHTNESS)
        for key, subentry in entry.subentries.items()
        if subentry.subentry_type == SUBENTRY_LIGHT
    }
    if model_of(entry).is_display:
        percents = {LAYER_DISPLAY: DEFAULT_BRIGHTNESS}
    brightnesses = dict.fromkeys(percents, 0)
    # A joined light is switched by the light entity of its join.
    join_ids = {
        member.key: join.entry_id
        for join in async_joins_on(hass, entry.entry_id)
        for member in members_of(join)
        if member.entry_id == entry.entry_id
    }
    for key, percent in percents.items():
        is_lit = isinstance(percent, int | float) and 0 < percent <= 100
        identifier = join_ids.get(key, device_identifier_of(entry.entry_id, key))
        # Nobody could turn a disabled light off again once Home Assistant is back.
        if is_lit and not _is_disabled(hass, identifier):
            brightnesses[key] = max(1, round(percent * FULL / 100))
    return brightnesses


def _is_disabled(hass: HomeAssistant, identifier: str) -> bool:
    registry = er.async_get(hass)
    unique_id = f"{identifier}_light"
    entity_id = registry.async_get_entity_id(Platform.LIGHT, DOMAIN, unique_id)
    entity = registry.async_get(entity_id) if entity_id else None
    return entity is not None and entity.disabled_by in _USER_DISABLERS


@callback
def async_shares_address(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Return whether another chip would take this chip's rows after a power cut.

    Only a read can show that the other chip has stopped listening, and a row has none.
    """
    return bool(async_listeners_at(hass, adapter_of(entry), entry.data[CONF_ADDRESS]))


class RowCache:
    """Makes each chip's rows again only when its settings have changed."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Initialize an empty cache."""
        self._hass = hass
        # By entry ID: each light's brightness in the lit row that was last made.
        self.brightnesses: dict[str, dict[str, int]] = {}
        # By entry ID: the settings from which the rows were made, and the rows.
        self._made: dict[str, tuple[object, ChipRows | None]] = {}

    @callback
    def async_rows_of(self, entries: list[ConfigEntry]) -> list[ChipRows]:
        """Return the rows of those chips for which playing a row is surely safe."""
        hass, earlier, self._made = self._hass, self._made, {}
        self.brightnesses = {}
        for entry in filter(self._may_have_rows, entries):
            brightnesses = async_fallback_brightnesses(hass, entry)
            self.brightnesses[entry.entry_id] = brightnesses
            settings = settings_of(entry), brightnesses
            made = earlier.get(entry.entry_id)
            if not made or made[0] != settings:
                made = settings, _make_chip_rows(entry, brightnesses)
            self._made[entry.entry_id] = made
        chips = [rows for _, rows in self._made.values() if rows]
        addresses = [rows.address for rows in chips]
        # Two entries can come to share an address when a node's board is replaced.
        return sorted(rows for rows in chips if addresses.count(rows.address) == 1)

    def _may_have_rows(self, entry: ConfigEntry) -> bool:
        state = self._hass.data.get(ENTRY_STATES, {}).get(entry.entry_id)
        return not (
            entry.disabled_by
            or (state and state.health.is_wrong_part)
            or async_shares_address(self._hass, entry)
        )


def _make_chip_rows(
    entry: ConfigEntry, brightnesses: dict[str, int]
) -> ChipRows | None:
    """Return a chip's rows, or None if its settings cannot be used."""
    try:
        config = read_chip(entry)
    except InputError:
        return None
    if config is None:
        return None
    layers: list[Layer] = [
        Light(config.fixtures[key], LightState(is_on=True, brightness=brightness), 0)
        for key, brightness in brightnesses.items()
        if brightness
    ]
    if (panel := config.panel) and panel.face is not DisplayKind.NONE:
        # A display shows dashes, because a frozen clock or reading would mislead.
        frame = pack(dashes(panel), panel.width)
        layers.append(FrameSequence(panel.wiring, (frame,), interval=1, start=0))
    return ChipRows(
        config.address,
        MODES.get(str(entry.options.get(CONF_FALLBACK_MODE)), Row.NONE),
        config.chip.needs_dark_first,
        make_rows(config.chip, layers),
    )
