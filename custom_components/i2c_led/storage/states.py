"""Keep what each light and display was told to show on disk."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import voluptuous as vol

from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.storage import Store

from ..const import DOMAIN, LAYER_CONTENT, LOGGER
from ..driver.chips.base import Fault
from ..driver.display.frames import ContentState, Mode
from ..driver.display.text import MAX_LENGTH
from ..driver.faults import LedStatuses
from ..driver.render.effects import FASTEST, SLOWEST
from ..driver.render.fixture import LightState


@dataclass(frozen=True)
class SavedLedStatuses:
    """The outputs that were last judged faulty, and sound, for each fault."""

    faulty: Mapping[str, list[int]]
    sound: Mapping[str, list[int]]

    @classmethod
    def of(cls, verdicts: LedStatuses) -> SavedLedStatuses:
        """Return verdicts in the form that is stored."""
        faulty, sound = (
            {
                fault.value: sorted(
                    o for (f, o), v in verdicts.items() if (f, v) == (fault, verdict)
                )
                for fault in Fault
            }
            for verdict in (True, False)
        )
        return cls(faulty, sound)

    @property
    def verdicts(self) -> LedStatuses:
        """Return them as the log holds them."""
        return {
            (Fault(fault), output): verdict
            for verdict, lists in ((True, self.faulty), (False, self.sound))
            for fault, outputs in lists.items()
            for output in outputs
        }


type Record = LightState | ContentState | SavedLedStatuses
type States = Mapping[str, Record]

FINDINGS = "findings"
STORAGE_VERSION = 1
# Store opens any minor version as it is. Each only adds keys that may be absent.
STORAGE_MINOR_VERSION = 3
# A killed process loses no more than this, and an SD card is written no more often.
_SAVE_DELAY = 13

_BYTE = vol.All(int, vol.Range(0, 255))
_BYTES = vol.All([_BYTE], vol.Coerce(tuple))
_PERCENT = vol.All(vol.Coerce(float), vol.Range(0, 100))
_CELL = vol.All(int, vol.Range(0, 0xFFFF))
_LIGHT = vol.Schema(
    {
        "is_on": bool,
        "brightness": vol.All(int, vol.Range(1, 255)),
        "colour": _BYTES,
        "kelvin": vol.Maybe(int),
        "effect": vol.Maybe(str),
        "pixels": vol.Maybe(vol.All([_BYTES], vol.Coerce(tuple))),
        "level": vol.Maybe(_PERCENT),
        vol.Optional("is_reversed"): bool,
        vol.Optional("end_glow"): _PERCENT,
        vol.Optional("end_pixels"): vol.All(int, vol.Range(min=1)),
        vol.Optional("speed"): vol.All(int, vol.Range(SLOWEST, FASTEST)),
    },
    required=True,
    extra=vol.REMOVE_EXTRA,
)
_CONTENT = vol.Schema(
    {
        "mode": vol.Coerce(Mode),
        "text": vol.All(str, vol.Length(max=MAX_LENGTH)),
        "bitmap": vol.Maybe(vol.All([_CELL], vol.Coerce(tuple))),
    },
    required=True,
    extra=vol.REMOVE_EXTRA,
)
_OUTPUTS = {vol.In([fault.value for fault in Fault]): [_BYTE]}
_FINDINGS = vol.Schema({"faulty": _OUTPUTS, "sound": _OUTPUTS}, required=True)


class StateStore:
    """One file for each entry, with a record for each layer that has a state."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        """Initialize the store."""
        self._store = Store[dict[str, Any]](
            hass,
            STORAGE_VERSION,
            f"{DOMAIN}.{entry_id}",
            atomic_writes=True,
            minor_version=STORAGE_MINOR_VERSION,
        )
        self._states: States = {}
        self._is_save_due = False

    async def async_load(self) -> States:
        """Return the saved states, without those that are damaged."""
        try:
            records = dict(await self._store.async_load() or {})
        # Store lets these through for valid JSON that is not in its format.
        except (
            HomeAssistantError,
            AttributeError,
            KeyError,
            NotImplementedError,
            TypeError,
            ValueError,
        ) as error:
            self._warn(error)
            return {}
        states = {}
        for key, record in records.items():
            try:
                states[key] = _read(key, record)
            except vol.Invalid as error:
                self._warn(error)
        self._states = states
        return states

    @callback
    def async_save(self, states: States) -> None:
        """Save states soon, if they have changed."""
        if states == self._states:
            return
        self._states = states
        # Each call to the store would put the write off again.
        if not self._is_save_due:
            self._is_save_due = True
            self._store.async_delay_save(self._take_records, _SAVE_DELAY)

    async def async_remove(self) -> None:
        """Delete the file, and the copies that Home Assistant made of damaged ones."""
        store, hass = self._store, self._store.hass
        await store.async_remove()
        await hass.async_add_executor_job(_remove_copies, Path(store.path))
        for domain, issue_id in list(ir.async_get(hass).issues):
            if issue_id.startswith(f"storage_corruption_{store.key}_"):
                ir.async_delete_issue(hass, domain, issue_id)

    def _take_records(self) -> dict[str, Any]:
        self._is_save_due = False
        return {key: asdict(state) for key, state in self._states.items()}

    def _warn(self, error: Exception) -> None:
        LOGGER.warning(
            "Saved state in %s is damaged, so its LEDs start dark: %r",
            self._store.key,
            error,
        )


def _remove_copies(file: Path) -> None:
    for copy in file.parent.glob(f"{file.name}.corrupt*"):
        copy.unlink(missing_ok=True)


def _read(key: str, record: object) -> Record:
    if key == FINDINGS:
        return SavedLedStatuses(**_FINDINGS(record))
    if key == LAYER_CONTENT:
        return ContentState(**_CONTENT(record))
    return LightState(**_LIGHT(record))
