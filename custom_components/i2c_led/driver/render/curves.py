"""The curves of the effects that `effects.py` lists.

A curve takes the seconds since the effect began, a pixel's `place` along the strip (0
to 1) and a `seed` that differs for each pixel. It returns a share of the brightness, or
a hue shift in turns of the colour wheel. Curves keep no state, so any frame can be
drawn ahead of time.
"""

import math
from random import Random

from .layer import intervals_since

BLINK_SECONDS = 0.5
_BREATH_SECONDS = 4.0
_COMET_SECONDS = 2.0
_COMET_TAIL_LENGTH = 0.5
_COLOUR_LOOP_SECONDS = 20.0
_RAINBOW_SECONDS = 5.0
_RANDOM_COLOUR_SECONDS = 4.0
_SCANNER_SECONDS = 3.0
_STRIKE_SECONDS = 5.0
_SHOT_SECONDS = 2.5
_WAVE_SECONDS = 3.0
# The least time between flashes of lightning, which allows three a second at most.
_FLASH_GAP_SECONDS = 0.4
# A candle's noise changes direction at most this often in a second. A flash takes two
# changes, so the candle also stays under three flashes a second.
_FLICKER_RATE = 5

# The table's length is prime, so that effects show no repeating rhythm.
_random = Random(0).random  # noqa: S311
_NOISE = [_random() for _ in range(1021)]


def _random_at(index: int) -> float:
    """Return a random number from 0 to 1, always the same for the same index."""
    return _NOISE[index % 1021]


def _noise(position: float) -> float:
    """Return smooth noise from 0 to 1, by interpolating the random numbers."""
    index = math.floor(position)
    before = _NOISE[index % 1021]
    return before + (_NOISE[(index + 1) % 1021] - before) * (position - index)


def breathe(seconds: float, place: float, seed: int) -> float:
    """Brighten and dim smoothly."""
    return 0.55 + 0.45 * math.cos(seconds / _BREATH_SECONDS * math.tau)


def blink(seconds: float, place: float, seed: int) -> float:
    """Go on and off."""
    return 1 - intervals_since(seconds, 0, BLINK_SECONDS) % 2


def candle(seconds: float, place: float, seed: int) -> float:
    """Stay near full brightness, with quick random dips."""
    return 1 - 0.45 * _noise(seconds * _FLICKER_RATE + seed) ** 2


def comet(seconds: float, place: float, seed: int) -> float:
    """Move a bright head from the first pixel to the last, with a fading tail."""
    behind = (seconds / _COMET_SECONDS - place) % 1
    # The pixel ahead brightens quickly, so that the head glides.
    return max(0, 1 - behind / _COMET_TAIL_LENGTH, 1 - (1 - behind) * 12)


def twinkle(seconds: float, place: float, seed: int) -> float:
    """Glow dimly, and sparkle here and there."""
    return min(1, 0.15 + max(0, _noise(seconds * 2.5 + seed) - 0.55) * 2.5)


def colour_loop(seconds: float, place: float, seed: int) -> float:
    """Shift the hue slowly round the colour wheel."""
    return seconds / _COLOUR_LOOP_SECONDS


def rainbow(seconds: float, place: float, seed: int) -> float:
    """Spread all hues along the strip, and move them along it."""
    return seconds / _RAINBOW_SECONDS + place


def fire(seconds: float, place: float, seed: int) -> float:
    """Flicker most brightly at the first pixel, with flames that move up the strip."""
    flame = _noise(seconds * 2.4 + 5 * (1 - place))
    flicker = _noise(seconds * 4.8 + seed)
    return min(1, (0.36 + 0.42 * flame + 0.32 * flicker) * (1 - 0.5 * place))


def lightning(seconds: float, place: float, seed: int) -> float:
    """Glow dimly between strikes of one to three flashes, each at a random place."""
    strike = int(seconds / _STRIKE_SECONDS)
    # The first strike comes almost at once, to show that the effect has begun.
    since = (
        seconds - strike * _STRIKE_SECONDS - (3 * _random_at(strike) if strike else 0.3)
    )
    if since < 0:
        return 0.1
    gap = _FLASH_GAP_SECONDS + 0.3 * _random_at(strike + 900)
    flash = min(int(since / gap), int(3 * _random_at(strike + 300)))
    strength = 0.6 + 0.4 * _random_at(3 * strike + flash) if flash else 1
    distance = abs(place - _random_at(strike + 600))
    afterglow = max(0, 1 - (since - flash * gap) / 0.5) ** 2
    return 0.1 + 0.9 * strength * min(1, 1.25 - 0.7 * distance) * afterglow


def television(seconds: float, place: float, seed: int) -> float:
    """Jump to a new brightness at each cut, and vary it a little within a shot."""
    shot = _shot_number(seconds)
    movement = _noise(seconds * 2.5 + 3 * place + 7 * shot)
    # Steps of the golden ratio never land close together, so each cut is seen.
    level = (0.8 + 0.618 * shot + 0.2 * _random_at(shot)) % 1
    return (0.45 + 0.55 * level) * (0.7 + 0.3 * movement)


def random_colour(seconds: float, place: float, seed: int) -> float:
    """Rest on a random hue, then glide to the next."""
    turn, progress = divmod(seconds / _RANDOM_COLOUR_SECONDS, 1)
    index = int(turn) + seed
    # Each step is between 0.13 and 0.63 of the wheel, so no hue follows itself.
    hue = _random_at(seed + 500) + 0.382 * turn + 0.25 * _random_at(index)
    if progress < 0.75:
        return hue
    step = 0.382 + 0.25 * (_random_at(index + 1) - _random_at(index))
    shortest_step = (step + 0.5) % 1 - 0.5
    return hue + shortest_step * (4 * progress - 3)


def scanner(seconds: float, place: float, seed: int) -> float:
    """Sweep from end to end and back, with a short tail."""
    lap = seconds / _SCANNER_SECONDS
    there, back = (lap - place / 2) % 1, (lap + place / 2) % 1
    # The head stays at full brightness for a moment, so that at least one frame shows
    # each pixel at full.
    tail, ahead = 1.08 - min(there, back) * 7, 1 - (1 - max(there, back)) * 20
    return min(1, max(0, tail, ahead))


def wave(seconds: float, place: float, seed: int) -> float:
    """Move a sine wave of brightness along the strip."""
    return 0.55 + 0.45 * math.cos((seconds / _WAVE_SECONDS - 1.5 * place) * math.tau)


def flame_colour(seconds: float, heat: float) -> float:
    """Return the position in the fire's palette: a brighter flame is yellower."""
    return heat


def shot_colour(seconds: float, share: float) -> float:
    """Return the position in the television's palette, which changes at each cut."""
    return _random_at(_shot_number(seconds) + 400)


def _shot_number(seconds: float) -> int:
    """Return the number of the television's shot. Cuts come at irregular times."""
    shot, progress = divmod(seconds / _SHOT_SECONDS, 1)
    return int(shot) + (progress > 0.15 + 0.7 * _random_at(int(shot) + 200))
