"""How each effect moves: pure functions of time, so that any frame can be drawn."""

import math
from random import Random

from .layer import beat

BLINK_SECONDS = 0.5
_BREATH = 4.0
_COMET_LAP = 2.0
_COMET_TAIL = 0.5
_HUE_LAP = 20.0
_RAINBOW_LAP = 5.0
_RANDOM_COLOUR = 4.0
_SCANNER_LAP = 3.0
_STRIKE = 5.0
_TELEVISION_SHOT = 2.5
_WAVE = 3.0
# Flashes come no closer than this, so that a second holds three at most.
_FLASH_GAP = 0.4
# Noise turns at most so many times a second, and a flash takes two turns.
_FLICKER = 5

# The table's length is prime, so that no rhythm shows in it.
_random = Random(0).random  # noqa: S311
_NOISE = [_random() for _ in range(1021)]


def _dice(index: int) -> float:
    return _NOISE[index % 1021]


def _noise(position: float) -> float:
    index = math.floor(position)
    before = _NOISE[index % 1021]
    return before + (_NOISE[(index + 1) % 1021] - before) * (position - index)


def breathe(seconds: float, place: float, seed: int) -> float:
    """Swell and sink."""
    return 0.55 + 0.45 * math.cos(seconds / _BREATH * math.tau)


def blink(seconds: float, place: float, seed: int) -> float:
    """Go on and off."""
    return 1 - beat(seconds, 0, BLINK_SECONDS) % 2


def candle(seconds: float, place: float, seed: int) -> float:
    """Burn steadily, with quick dips."""
    return 1 - 0.45 * _noise(seconds * _FLICKER + seed) ** 2


def comet(seconds: float, place: float, seed: int) -> float:
    """Run to the far end, with a tail."""
    behind = (seconds / _COMET_LAP - place) % 1
    # The pixel ahead brightens quickly, so that the head glides.
    return max(0, 1 - behind / _COMET_TAIL, 1 - (1 - behind) * 12)


def twinkle(seconds: float, place: float, seed: int) -> float:
    """Glow dimly, and sparkle here and there."""
    return min(1, 0.15 + max(0, _noise(seconds * 2.5 + seed) - 0.55) * 2.5)


def colour_loop(seconds: float, place: float, seed: int) -> float:
    """Turn the hue slowly."""
    return seconds / _HUE_LAP


def rainbow(seconds: float, place: float, seed: int) -> float:
    """Spread all hues along the strip, and turn them."""
    return seconds / _RAINBOW_LAP + place


def fire(seconds: float, place: float, seed: int) -> float:
    """Blaze at the first pixel, with flames that rise along the strip and cool."""
    flame = _noise(seconds * 2.4 + 5 * (1 - place))
    flicker = _noise(seconds * 4.8 + seed)
    return min(1, (0.36 + 0.42 * flame + 0.32 * flicker) * (1 - 0.5 * place))


def lightning(seconds: float, place: float, seed: int) -> float:
    """Glow dimly between strikes of one to three flashes, each brightest somewhere."""
    strike = int(seconds / _STRIKE)
    # The first comes at once, to show that the effect has begun.
    since = seconds - strike * _STRIKE - (3 * _dice(strike) if strike else 0.3)
    if since < 0:
        return 0.1
    gap = _FLASH_GAP + 0.3 * _dice(strike + 900)
    flash = min(int(since / gap), int(3 * _dice(strike + 300)))
    strength = 0.6 + 0.4 * _dice(3 * strike + flash) if flash else 1
    distance = abs(place - _dice(strike + 600))
    afterglow = max(0, 1 - (since - flash * gap) / 0.5) ** 2
    return 0.1 + 0.9 * strength * min(1, 1.25 - 0.7 * distance) * afterglow


def television(seconds: float, place: float, seed: int) -> float:
    """Cut from shot to shot, with some movement in each."""
    shot = _shot(seconds)
    movement = _noise(seconds * 2.5 + 3 * place + 7 * shot)
    # Steps of the golden ratio never land close together, so each cut is seen.
    level = (0.8 + 0.618 * shot + 0.2 * _dice(shot)) % 1
    return (0.45 + 0.55 * level) * (0.7 + 0.3 * movement)


def random_colour(seconds: float, place: float, seed: int) -> float:
    """Glide to another hue, and rest there."""
    turn, progress = divmod(seconds / _RANDOM_COLOUR, 1)
    own = int(turn) + seed
    # Each step is between 0.13 and 0.63 of the wheel, so no hue follows itself.
    hue = _dice(seed + 500) + 0.382 * turn + 0.25 * _dice(own)
    if progress < 0.75:
        return hue
    way = (0.382 + 0.25 * (_dice(own + 1) - _dice(own)) + 0.5) % 1 - 0.5
    return hue + way * (4 * progress - 3)


def scanner(seconds: float, place: float, seed: int) -> float:
    """Sweep from end to end and back, with a short tail."""
    lap = seconds / _SCANNER_LAP
    there, back = (lap - place / 2) % 1, (lap + place / 2) % 1
    # The head stays full for a moment, so that it is full in some frame.
    tail, ahead = 1.08 - min(there, back) * 7, 1 - (1 - max(there, back)) * 20
    return min(1, max(0, tail, ahead))


def wave(seconds: float, place: float, seed: int) -> float:
    """Roll crests of light along the strip."""
    return 0.55 + 0.45 * math.cos((seconds / _WAVE - 1.5 * place) * math.tau)


def flame_colour(seconds: float, heat: float) -> float:
    """Return where a flame is, from ember to blaze."""
    return heat


def shot_colour(seconds: float, share: float) -> float:
    """Return which of a television's colours the shot has."""
    return _dice(_shot(seconds) + 400)


def _shot(seconds: float) -> int:
    shot, progress = divmod(seconds / _TELEVISION_SHOT, 1)
    return int(shot) + (progress > 0.15 + 0.7 * _dice(int(shot) + 200))
