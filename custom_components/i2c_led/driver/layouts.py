"""Divide a chip's outputs into lights, by a layout or by a typed list of lamps.

A list such as "3 RGBW, 2 CCT" is the alternative to the guide's questions for a user
who knows the wiring. English and Chinese words are understood, and anything ambiguous
is refused. This file also reads and applies colour orders.
"""

from collections.abc import Iterator, Sequence
from itertools import batched
import re

from .chips.base import Chip
from .errors import InputError, excerpt
from .guide.notes import Lights
from .parse import MAX_LENGTH, check_size, normalise, parse_colour_order
from .render.fixture import Kind

STRIP = "strip"
SINGLE_STRIP = "single_strip"
NONE = "none"
LAYOUTS = (Kind.SINGLE, Kind.CCT, Kind.RGB, Kind.RGBW, SINGLE_STRIP, STRIP, NONE)

_STRIPS = {STRIP: Kind.RGB, SINGLE_STRIP: Kind.SINGLE}

_UNUSED = "unused"
_ENGLISH_NUMBERS = "one two three four five six seven eight nine ten eleven twelve"
_NUMBERS = {
    word: number
    for words in (_ENGLISH_NUMBERS.split(), "一二三四五六七八九十")
    for number, word in enumerate(words, 1)
} | {"两": 2, "a": 1, "an": 1}
_WHITE_WORD = r"\b(?:(?:warm|cold|cool) )?whites?\b"
_OUTPUT_WORD = r"(?:\boutputs?\b|路?输出|路)"
# Patterns and their replacements, applied in this order. They reduce each lamp to the
# letters of its LEDs, such as "rgbw", and remove filler words.
_SYNONYMS = {
    r"rgb[+-]?ccts?": "rgbcw",
    r"(?<![a-wyz])ww ?[/+&-]? ?cw(?![a-wyz])": "wc",
    r"(?<![a-wyz])cw ?[/+&-]? ?ww(?![a-wyz])": "cw",
    r"([rgb]{3})\+ws?(?![a-wyz])": r"\1w",
    r"(?:\btune?able\b|ccts?)(?: white)?|可调色温|双色温|色温": "cw",
    rf"\bsingle(?:[ -]colou?r)?s?\b(?: {_WHITE_WORD})?|{_WHITE_WORD}|单色|白色": "w",
    r"\b(?:skip|free|spare|empty)\b|未使用|不用|空闲?": _UNUSED,
    # The word "outputs" is only removed beside single or unused outputs. "4 outputs
    # RGBW" may be one lamp or four, so it keeps the word and is refused.
    rf"(?<= w ) *{_OUTPUT_WORD}|(?<={_UNUSED} ) *{_OUTPUT_WORD}": "",
    rf"{_OUTPUT_WORD}(?= *(?:w|{_UNUSED}) )": "",
    # A word such as "tape" is only removed after another word. In "tape 2 RGB" the
    # number is a name rather than a count, so it keeps the word and is refused.
    r"(?<=\S) *(?:\b(?:tape|strip|lamp|light|led)s?\b|灯带|[条个盏灯])": "",
    r'[/+&"]': "",
}
_SEPARATOR = re.compile(r"\b(?:and|then)\b|和|[,;.]")
_NUMBER_WORD = re.compile(
    rf"\b(?:an?|{_ENGLISH_NUMBERS.replace(' ', '|')})\b|[一二两三四五六七八九十]+"
)
# "3W RGB" is refused, since it would be read as three whites and an RGB lamp.
_WATTS = re.compile(r"\dw(?![a-z])")
# "3 W" with a space is three whites, except after a lamp that has no count: "RGB 3 W".
_SPACED_WATTS = re.compile(r"^\D*[rgb]{3}\D*\d+ w(?![a-z])")
_TIMES = "[x×*]"  # noqa: RUF001
# A lamp's letters with an optional count before or after: "3 rgb", "rgb x3".
_ITEM = re.compile(
    rf"(?:(\d{{1,6}}) ?(?:{_TIMES} ?)?)?([a-wyz]+)(?: ?{_TIMES} ?(\d{{1,6}}))? ?"
)
# The letters of each kind's LEDs, in colour order. Beside "c", "w" is the warm white.
_KIND_BY_LETTERS = {
    "w": Kind.SINGLE,
    "cw": Kind.CCT,
    "rgb": Kind.RGB,
    "rgbw": Kind.RGBW,
    "rgbcw": Kind.RGBWW,
}
_WHITE_KINDS = (Kind.SINGLE, Kind.CCT)


def lay_out(
    model: type[Chip], layout: str, colour_order: str, wired_count: int | None = None
) -> Lights:
    """Return the kind and outputs of each light. Spare outputs become single lights.

    With `wired_count`, only that many outputs are used, from the chip's first.
    """
    if layout == NONE:
        return []
    kind = _STRIPS.get(layout) or Kind(layout)
    size = len(kind.leds)
    order = parse_colour_order(colour_order, kind) if kind.has_colour else range(size)
    # The first output of each complete pixel.
    starts: Sequence[int] = model.outputs[::size][: len(model.outputs) // size]
    if kind is Kind.RGB and model.rgb_groups:
        starts = model.rgb_groups
    wired = model.outputs[:wired_count]
    starts = [start for start in starts if start + size - 1 in wired]
    if not starts:
        raise InputError("too_few_wired", count=len(wired), size=size)
    pixels = [[start + offset for offset in order] for start in starts]
    used = [output for pixel in pixels for output in pixel]
    lights = [(kind, outputs) for outputs in ([used] if layout in _STRIPS else pixels)]
    return lights + [(Kind.SINGLE, [o]) for o in wired if o not in used]


def colour_letters(kind: Kind) -> str:
    """Return the letters of a colour order. RGBWW's two whites are always last."""
    return "rgbw" if kind is Kind.RGBW else "rgb"


def in_colour_order(kind: Kind, outputs: Sequence[int], order: str) -> list[int]:
    """Return outputs with each pixel's red first, then its green, and so on."""
    if not kind.has_colour:
        return list(outputs)
    places = parse_colour_order(order, colour_letters(kind))
    places += range(len(places), len(kind.leds))
    pixels = batched(outputs, len(kind.leds), strict=True)
    return [pixel[place] for pixel in pixels for place in places]


def spell_colour_order(text: str, colours: str) -> str:
    """Return a typed colour order as capital letters, leaving out a final W."""
    places = parse_colour_order(text, colours)
    letters = sorted(colours, key=lambda colour: places[colours.index(colour)])
    return "".join(letters).removesuffix("w").upper()


def parse_lights(text: str, outputs: range) -> Lights:
    """Return a light for each listed lamp, or raise InputError.

    The lamps take consecutive outputs, starting at the chip's first.
    """
    items = list(_read_items(text))
    needed = sum(count * (len(offsets) or 1) for count, _, offsets in items)
    if needed > len(outputs):
        raise InputError("too_few_outputs", needed=needed, count=len(outputs))
    lights: Lights = []
    start = outputs[0]
    for count, kind, offsets in items:
        for _ in range(count):
            if kind:
                lights.append((kind, [start + offset for offset in offsets]))
            start += len(offsets) or 1
    if not lights:
        raise InputError("no_lamps")
    return lights


def _read_items(text: str) -> Iterator[tuple[int, Kind | None, list[int]]]:
    """Yield each item's count, followed by what `_read_lamp` returns for it."""
    check_size(text, MAX_LENGTH)
    for part in _SEPARATOR.split(normalise(",".join(text.splitlines()))):
        text_left, previous_kind = _replace_synonyms(part), None
        error = InputError("lamp_unreadable", value=excerpt(part.strip()))
        if _WATTS.search(part) or _SPACED_WATTS.search(part):
            raise error
        while text_left:
            item = _ITEM.match(text_left)
            if not item or (item[1] and item[3]) or not (lamp := _read_lamp(item[2])):
                raise error
            count, (kind, offsets) = item[1] or item[3], lamp
            # "RGB + W" and "warm white/cold white" are refused, since each may be one
            # lamp or two.
            if not count and kind in _WHITE_KINDS and previous_kind:
                raise error
            # In "a single RGB strip" and "3 W RGB", the first words describe the lamp
            # that follows, and are no white lamps of their own.
            if not count and kind and previous_kind in _WHITE_KINDS:
                raise error
            yield int(count or 1), kind, offsets
            text_left, previous_kind = text_left[item.end() :], kind


def _replace_synonyms(part: str) -> str:
    """Rewrite a part of the list so that it has only counts and lamps' letters."""
    part = _NUMBER_WORD.sub(lambda word: f" {_NUMBERS.get(word[0], word[0])} ", part)
    for pattern, word in _SYNONYMS.items():
        part = re.sub(pattern, f" {word} ", part)
    return " ".join(part.split())


def _read_lamp(word: str) -> tuple[Kind | None, list[int]] | None:
    """Return a lamp's kind and each LED's offset from the lamp's first output.

    The offsets are in colour order, so "grb" gives [1, 0, 2]. An unused output has no
    kind and no offsets. Return None if the word is no lamp.
    """
    if word == _UNUSED:
        return None, []
    word = word.removesuffix("s")
    # In "rgbww" the first "w" is the cold white, as in Home Assistant.
    word = word.replace("ww", "cw") if len(word) == len(Kind.RGBWW.leds) else word
    for letters, kind in _KIND_BY_LETTERS.items():
        if sorted(word) == sorted(letters):
            return kind, [word.index(letter) for letter in letters]
    return None
