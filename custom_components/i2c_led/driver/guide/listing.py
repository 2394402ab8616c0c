"""Read a wiring that its user knows, such as "3 RGBW, 2 CCT"."""

from collections.abc import Iterator
import re

from ..errors import InputError, excerpt
from ..parse import MAX_LENGTH, normalise
from ..render.fixture import Kind
from ..typed import check_size
from .notes import Lights

_UNUSED = "unused"
_ENGLISH = "one two three four five six seven eight nine ten eleven twelve"
_NUMBERS = {
    word: number
    for words in (_ENGLISH.split(), "一二三四五六七八九十")
    for number, word in enumerate(words, 1)
} | {"两": 2, "a": 1, "an": 1}
_WHITE = r"\b(?:(?:warm|cold|cool) )?whites?\b"
_OUTPUTS = r"(?:\boutputs?\b|路?输出|路)"
# Each pattern in turn, and what replaces it. A lamp is spelt by its LEDs' letters.
_SYNONYMS = {
    r"rgb[+-]?ccts?": "rgbcw",
    r"([rgb]{3})\+ws?(?![a-wyz])": r"\1w",
    r"(?:\btune?able\b|ccts?)(?: white)?|可调色温|双色温|色温": "cw",
    rf"\bsingle(?:[ -]colou?r)?s?\b(?: {_WHITE})?|{_WHITE}|单色|白色": "w",
    r"\b(?:skip|free|spare|empty)\b|未使用|不用|空闲?": _UNUSED,
    # "4 outputs RGBW" may be one lamp or four, so only single outputs are counted so.
    rf"(?<= w ) *{_OUTPUTS}|(?<={_UNUSED} ) *{_OUTPUTS}": "",
    rf"{_OUTPUTS}(?= *(?:w|{_UNUSED}) )": "",
    # "Tape 2 RGB" names a tape, and does not count it.
    r"(?<=\S) *(?:\b(?:tape|strip|lamp|light|led)s?\b|灯带|[条个盏灯])": "",
    r'[/+&"]': "",
}
_SEPARATOR = re.compile(r"\b(?:and|then)\b|和|[,;.]")
_NUMBER_WORD = re.compile(
    rf"\b(?:an?|{_ENGLISH.replace(' ', '|')})\b|[一二两三四五六七八九十]+"
)
# "3W RGB" is one lamp of three watts, and not four lamps.
_WATTS = re.compile(r"\dw(?![a-z])")
_TIMES = "[x×*]"  # noqa: RUF001
_ITEM = re.compile(
    rf"(?:(\d{{1,6}}) ?(?:{_TIMES} ?)?)?([a-wyz]+)(?: ?{_TIMES} ?(\d{{1,6}}))? ?"
)
# The letters of each kind's LEDs, in colour order. Beside "c", "w" is the warm white.
_LETTERS = {
    "w": Kind.SINGLE,
    "cw": Kind.CCT,
    "rgb": Kind.RGB,
    "rgbw": Kind.RGBW,
    "rgbcw": Kind.RGBWW,
}
_WHITES = (Kind.SINGLE, Kind.CCT)


def parse_lights(text: str, outputs: range) -> Lights:
    """Return the lights of lamps that take the outputs in turn, from the first."""
    items = list(_items(text))
    needed = sum(count * (len(order) or 1) for count, _, order in items)
    if needed > len(outputs):
        raise InputError("too_few_outputs", needed=needed, count=len(outputs))
    lights: Lights = []
    start = outputs[0]
    for count, kind, order in items:
        for _ in range(count):
            if kind:
                lights.append((kind, [start + offset for offset in order]))
            start += len(order) or 1
    if not lights:
        raise InputError("no_lamps")
    return lights


def _items(text: str) -> Iterator[tuple[int, Kind | None, list[int]]]:
    """Yield how many lamps there are of each kind, and where each LED is in them."""
    check_size(text, MAX_LENGTH)
    for part in _SEPARATOR.split(normalise(",".join(text.splitlines()))):
        plain, earlier = _spell(part), None
        error = InputError("lamp_unreadable", value=excerpt(part.strip()))
        if _WATTS.search(part):
            raise error
        while plain:
            item = _ITEM.match(plain)
            if not item or (item[1] and item[3]) or not (lamp := _lamp(item[2])):
                raise error
            count, (kind, order) = item[1] or item[3], lamp
            # "RGB + W" and "warm white/cold white" may be one lamp or two.
            if not count and kind in _WHITES and earlier:
                raise error
            yield int(count or 1), kind, order
            plain, earlier = plain[item.end() :], kind


def _spell(part: str) -> str:
    """Return a part of the list with nothing but digits and each lamp's letters."""
    plain = _NUMBER_WORD.sub(lambda word: f" {_NUMBERS.get(word[0], word[0])} ", part)
    for pattern, word in _SYNONYMS.items():
        plain = re.sub(pattern, f" {word} ", plain)
    return " ".join(plain.split())


def _lamp(word: str) -> tuple[Kind | None, list[int]] | None:
    if word == _UNUSED:
        return None, []
    word = word.removesuffix("s")
    # RGBWW has its cold white first, as everywhere else.
    word = word.replace("ww", "cw") if len(word) == len(Kind.RGBWW.leds) else word
    for letters, kind in _LETTERS.items():
        if sorted(word) == sorted(letters):
            return kind, [word.index(letter) for letter in letters]
    return None
