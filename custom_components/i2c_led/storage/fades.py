"""Save an entry's long fades, and resume them after a restart.

A running fade follows the monotonic clock, which starts anew with the machine. So the
file has its end by the wall clock, which is read only to save and to load. The file
also has the seconds that were left, and a fade never resumes with more than those.
A wall clock that was set back therefore cannot rewind or prolong a fade.
"""

from collections.abc import Callable, Mapping
import math
from typing import Any

import voluptuous as vol

from homeassistant.util import dt as dt_util

from ..driver.clock import Clock
from ..driver.pipeline import Layers
from ..driver.render.fixture import FULL
from ..driver.render.light import LONG_FADE_SECONDS, Light, LongFade, Part

# A light's fades as they are stored, by the names in _PART_NAMES.
type SavedFades = Mapping[str, Mapping[str, Any]]
# Fades by their light's key and their part.
type _Fades = dict[tuple[str, Part], LongFade]

# The key of the fades within a light's record.
FADES = "fades"
_PART_NAMES = {
    Part.BRIGHTNESS: "brightness",
    Part.COLOUR: "colour",
    Part.SHAPE: "shape",
}
# A wall clock that moves by more seconds than this has been set.
_CLOCK_JUMP = 5

# The upper limit only refuses what is not a finite number.
_SECONDS = vol.All(vol.Coerce(float), vol.Range(0, 1e12))
_LEVEL = vol.All(vol.Coerce(float), vol.Range(0, FULL))
SAVED_FADES = vol.Schema(
    {
        vol.Optional(name): {
            "origin": vol.All([_LEVEL], vol.Length(min=1)),
            "kelvin": vol.Maybe(vol.All(int, vol.Range(min=1))),
            "seconds": _SECONDS,
            "seconds_left": _SECONDS,
            "ends_at": _SECONDS,
        }
        for name in _PART_NAMES.values()
    },
    required=True,
    extra=vol.REMOVE_EXTRA,
)


class LongFades:
    """The long fades of one entry's lights.

    They ask for a write when one begins or is cut short, when the wall clock is set,
    and at a shutdown. A fade that runs or ends as planned causes no write.
    """

    def __init__(
        self,
        clock: Clock,
        saved: Mapping[str, SavedFades],
        request_write: Callable[[], None],
    ) -> None:
        """Initialize from the saved fades, at the point that the wall clock gives."""
        self._clock = clock
        self._request_write = request_write
        # The wall clock's lead over the monotonic clock, as the file has it.
        self._offset = self._read_offset()
        self._is_in_file = bool(saved)
        self._fades: _Fades = {}
        # Whether the wall clock read earlier at the start than at the last write.
        self.was_clock_behind = False
        now = clock.now()
        for key, fades in saved.items():
            for part, name in _PART_NAMES.items():
                if not (fade := fades.get(name)):
                    continue
                by_clock = fade["ends_at"] - self._offset - now
                left = min(by_clock, fade["seconds_left"], fade["seconds"])
                self.was_clock_behind |= by_clock - left > _CLOCK_JUMP
                end, origin = now + left, tuple(fade["origin"])
                start = end - fade["seconds"]
                self._fades[key, part] = LongFade(origin, start, end, fade["kelvin"])
        if self.was_clock_behind:
            # The file's end times are wrong by this clock, so the next check saves.
            self._offset = math.inf

    def resume(self, key: str, light: Light) -> Light:
        """Return a light that was made from its record, with its running fades."""
        fades = {
            part: fade
            for (own_key, part), fade in self._running().items()
            if own_key == key
        }
        return light.with_long_fades(fades) if fades else light

    def follow(self, layers: Layers) -> None:
        """Take the long fades of the present layers, and save them if they differ."""
        now, known = self._clock.now(), self._running()
        self._replace(
            {
                (key, part): fade
                for key, layer in layers.items()
                if isinstance(layer, Light)
                for part, fade in layer.long_fades.items()
                if fade.end - now > LONG_FADE_SECONDS or (key, part) in known
            }
        )

    def inherit(self, other: LongFades, new_keys: Mapping[str, str]) -> None:
        """Take some of another entry's fades, each under its light's new key."""
        self._replace(
            {
                (new_keys[key], part): fade
                for (key, part), fade in other._running().items()
                if key in new_keys
            }
        )

    def forget(self, key: str) -> None:
        """End the fades of one light."""
        running = self._running()
        self._replace({name: running[name] for name in running if name[0] != key})

    def check_wall_clock(self) -> None:
        """Save the running fades again, if the wall clock has been set since."""
        if self._running() and abs(self._read_offset() - self._offset) > _CLOCK_JUMP:
            self._request_write()

    def save_at_shutdown(self) -> None:
        """Save how far the fades have got, without those that the shutdown ends."""
        soon = self._clock.now() + LONG_FADE_SECONDS
        self._fades = {name: f for name, f in self._fades.items() if f.end > soon}
        if self._fades or self._is_in_file:
            self._request_write()

    def data_to_write(self) -> Mapping[str, SavedFades]:
        """Return the running fades by their light's key, for a write that is due."""
        self._offset, now = self._read_offset(), self._clock.now()
        saved: dict[str, dict[str, Any]] = {}
        for (key, part), fade in self._running().items():
            saved.setdefault(key, {})[_PART_NAMES[part]] = {
                "origin": list(fade.origin),
                "kelvin": fade.kelvin,
                "seconds": fade.end - fade.start,
                "seconds_left": fade.end - now,
                "ends_at": fade.end + self._offset,
            }
        self._is_in_file = bool(saved)
        return saved

    def _running(self) -> _Fades:
        now = self._clock.now()
        return {name: fade for name, fade in self._fades.items() if now < fade.end}

    def _read_offset(self) -> float:
        return dt_util.utcnow().timestamp() - self._clock.now()

    def _replace(self, fades: _Fades) -> None:
        known, self._fades = self._running(), fades
        if _times_of(known) != _times_of(self._running()):
            self._request_write()


def _times_of(fades: _Fades) -> object:
    """Return what identifies the fades. Resuming a fade can round its other values."""
    return {name: (fade.start, round(fade.end, 3)) for name, fade in fades.items()}
