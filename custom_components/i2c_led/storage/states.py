"""The file that saves what each light and display of an entry was told to show."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import voluptuous as vol

from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir

from ..compat import StoreWithWriteReport
from ..const import DOMAIN, LAYER_CONTENT, LAYER_MESSAGE, LOGGER
from ..driver.chips.base import Fault
from ..driver.display.frames import ContentState, Mode
from ..driver.display.messages import MessageState, SavedMessages
from ..driver.display.text import MAX_LENGTH
from ..driver.faults import LedStatuses
from ..driver.render.effects import FASTEST, SLOWEST
from ..driver.render.fixture import LightState
from ..driver.render.walk import Glow, Walk
from .fades import FADES, SAVED_FADES, SavedFades


@dataclass(frozen=True)
class SavedLedStatuses:
    """For each kind of fault, the outputs whose last test failed, and passed."""

    faulty: Mapping[str, list[int]]
    sound: Mapping[str, list[int]]

    @classmethod
    def of(cls, statuses: LedStatuses) -> SavedLedStatuses:
        """Return statuses in the form that is saved."""
        faulty: dict[str, list[int]] = {fault.value: [] for fault in Fault}
        sound: dict[str, list[int]] = {fault.value: [] for fault in Fault}
        for (fault, output), is_faulty in sorted(statuses.items()):
            (faulty if is_faulty else sound)[fault].append(output)
        return cls(faulty, sound)

    @property
    def statuses(self) -> LedStatuses:
        """Return the statuses in the form that `FaultLog` holds."""
        return {
            (Fault(fault), output): is_faulty
            for is_faulty, lists in ((True, self.faulty), (False, self.sound))
            for fault, outputs in lists.items()
            for output in outputs
        }


@dataclass(frozen=True)
class SavedSupply:
    """Whether a chip's supply was cut. The record is absent unless it was."""

    is_cut: bool


type Record = LightState | ContentState | SavedMessages | SavedLedStatuses | SavedSupply
type Records = Mapping[str, Record]

# The key of the record that holds `SavedLedStatuses`.
LED_STATUSES = "findings"
# The key of the record that holds `SavedSupply`.
SUPPLY = "supply"
STORAGE_VERSION = 1
# Store opens every minor version unchanged. Each one only adds optional keys.
STORAGE_MINOR_VERSION = 4
# The seconds from the first unsaved change to the write. A killed process loses no
# more than this, and an SD card is written no more often.
_SAVE_DELAY = 13

_BYTE = vol.All(int, vol.Range(0, 255))
_BYTES = vol.All([_BYTE], vol.Coerce(tuple))
_PERCENT = vol.All(vol.Coerce(float), vol.Range(0, 100))
_CELL = vol.All(int, vol.Range(0, 0xFFFF))
_SECONDS = vol.All(vol.Coerce(float), vol.Range(0, 86400))
_TIME = vol.All(vol.Coerce(float), vol.Range(min=0))
_WALK = vol.Schema(
    {
        "is_reversed": bool,
        "steps": vol.All(int, vol.Range(0, 9999)),
        "step_seconds": _SECONDS,
        "hold_seconds": _SECONDS,
        "hold_while": vol.All([str], vol.Coerce(tuple)),
        "own_brightness": vol.All(int, vol.Range(1, 255)),
    },
    extra=vol.REMOVE_EXTRA,
)
_GLOW = vol.Schema(
    {"percent": _PERCENT, "pixels": vol.All(int, vol.Range(min=1)), "is_set": bool},
    extra=vol.REMOVE_EXTRA,
)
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
        vol.Optional("walk"): vol.All(_WALK, lambda fields: Walk(**fields)),
        vol.Optional("glow"): vol.All(_GLOW, lambda fields: Glow(**fields)),
    },
    required=True,
    extra=vol.REMOVE_EXTRA,
)
_CONTENT = vol.Schema(
    {
        "mode": vol.Coerce(Mode),
        "text": vol.All(str, vol.Length(max=MAX_LENGTH)),
        "bitmap": vol.Maybe(vol.All([_CELL], vol.Coerce(tuple))),
        vol.Optional("mode_before_entity"): vol.Coerce(Mode),
    },
    required=True,
    extra=vol.REMOVE_EXTRA,
)
_MESSAGE = vol.Schema(
    {
        "message_id": vol.All(str, vol.Length(min=1)),
        "text": vol.All(str, vol.Length(max=MAX_LENGTH)),
        "bitmap": vol.Maybe(vol.All([_CELL], vol.Coerce(tuple))),
        "expires": vol.Maybe(_TIME),
        vol.Optional("seconds_left"): vol.Maybe(_TIME),
    },
    required=True,
    extra=vol.REMOVE_EXTRA,
)
_MESSAGES = vol.Schema(
    {"waiting": [_MESSAGE], "woken_by": [str]}, required=True, extra=vol.REMOVE_EXTRA
)
_OUTPUTS = {vol.In([fault.value for fault in Fault]): [_BYTE]}
_LED_STATUSES = vol.Schema({"faulty": _OUTPUTS, "sound": _OUTPUTS}, required=True)


class StateStore:
    """One entry's file, with a record for each layer that has a state."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        """Initialize the store."""
        self._store = StoreWithWriteReport(
            hass,
            STORAGE_VERSION,
            f"{DOMAIN}.{entry_id}",
            atomic_writes=True,
            minor_version=STORAGE_MINOR_VERSION,
        )
        self._store.on_written = self._async_written
        self._records: Records = {}
        # The long fades by their light's key: those that were loaded, and a function
        # that returns those to write. The file has them within the lights' records.
        self.loaded_fades: Mapping[str, SavedFades] = {}
        self.fades_to_write: Callable[[], Mapping[str, SavedFades]] = dict
        self._is_write_scheduled = False
        self._has_write_failed = False

    async def async_load(self) -> Records:
        """Return the saved records, without those that are damaged."""
        try:
            stored = dict(await self._store.async_load() or {})
        # Store lets these through for valid JSON that is not in its format. OSError
        # comes when it cannot move a damaged file aside, as on a read-only disk.
        except (
            HomeAssistantError,
            AttributeError,
            KeyError,
            NotImplementedError,
            OSError,
            TypeError,
            ValueError,
        ) as error:
            self._warn_of_damage(error)
            return {}
        records, fades = {}, {}
        for key, record in stored.items():
            try:
                loaded = _read(key, record)
                if isinstance(loaded, LightState) and FADES in record:
                    fades[key] = SAVED_FADES(record[FADES])
                records[key] = loaded
            except vol.Invalid as error:
                self._warn_of_damage(error)
        self._records, self.loaded_fades = records, fades
        return records

    @callback
    def async_save(self, records: Records) -> None:
        """Save records soon, if they have changed."""
        if records == self._records:
            return
        self._records = records
        self.async_request_write()

    @callback
    def async_request_write(self) -> None:
        """Write the file soon, even if no record has changed."""
        # Each call to Store would put the write off again.
        if not self._is_write_scheduled:
            self._async_schedule_write()

    async def async_remove(self) -> None:
        """Delete the file, and the copies that Home Assistant made of damaged ones."""
        store, hass = self._store, self._store.hass
        store.on_written = lambda _: None
        # On a read-only disk the files stay behind, where they do no harm.
        with suppress(OSError):
            await store.async_remove()
            await hass.async_add_executor_job(_remove_copies, Path(store.path))
        for domain, issue_id in list(ir.async_get(hass).issues):
            if issue_id.startswith(f"storage_corruption_{store.key}_"):
                ir.async_delete_issue(hass, domain, issue_id)

    @callback
    def _async_schedule_write(self) -> None:
        """Have Store write after the delay, or when Home Assistant stops."""
        self._is_write_scheduled = True
        self._store.async_delay_save(self._data_to_write, _SAVE_DELAY)

    def _data_to_write(self) -> dict[str, Any]:
        self._is_write_scheduled = False
        data = {key: as_saved(record) for key, record in self._records.items()}
        for key, fades in self.fades_to_write().items():
            if key in data:
                data[key][FADES] = fades
        return data

    @callback
    def _async_written(self, error: Exception | None) -> None:
        """Try a failed write again. Only the first failure in a row is logged."""
        if error and not self._has_write_failed:
            LOGGER.warning("Cannot save %s, and will retry: %s", self._store.key, error)
        self._has_write_failed = error is not None
        if error:
            self._async_schedule_write()

    def _warn_of_damage(self, error: Exception) -> None:
        LOGGER.warning(
            "Saved state in %s is damaged, so its LEDs start dark: %r",
            self._store.key,
            error,
        )


def as_saved(record: Record) -> dict[str, Any]:
    """Return a record's fields. A walk's schedule means nothing after a restart."""

    def without_unused(fields: list[tuple[str, Any]]) -> dict[str, Any]:
        optional = ("walk", "glow", "own_brightness")
        return {
            name: value
            for name, value in fields
            if name != "schedule" and not (name in optional and value is None)
        }

    return asdict(record, dict_factory=without_unused)


def _remove_copies(file: Path) -> None:
    for copy in file.parent.glob(f"{file.name}.corrupt*"):
        copy.unlink(missing_ok=True)


def _read(key: str, record: object) -> Record:
    if key == LED_STATUSES:
        return SavedLedStatuses(**_LED_STATUSES(record))
    if key == SUPPLY:
        return SavedSupply(is_cut=record == {"is_cut": True})
    if key == LAYER_CONTENT:
        return ContentState(**_CONTENT(record))
    if key == LAYER_MESSAGE:
        saved = _MESSAGES(record)
        waiting = tuple(MessageState(**message) for message in saved["waiting"])
        return SavedMessages(waiting, tuple(saved["woken_by"]))
    return LightState(**_LIGHT(record))
