"""Parse addresses, lists of outputs, pin orders and numbers as people type them.

Before any parser reads a text, `check_size` limits its size and `plain_text` normalises
its characters.
"""

from collections.abc import Collection, Iterable, Mapping
import re
import string
import unicodedata

from .errors import InputError, excerpt

MAX_LENGTH = 500

_NOTATIONS = (
    (re.compile(r"(?:0x|\$|#)?([0-9a-f]{1,4})h?"), 16),
    (re.compile(r"([0-9]{1,3})"), 10),
    (re.compile(r"(?:0b)?([01]{7,8})b?"), 2),
)
_PIN_PREFIX = re.compile(r"(?:output|out|led|grid|seg|pwm|channel|ch)[\s_]*(?=[0-9])")
_RANGE_MARK = re.compile(r"\s*(?:[-~到至]|\.{2,3}|to)\s*")
_SEPARATOR = re.compile(r"(?:[\s,;/|&+和\[\]()]|\band\b)+")
_SEGMENTS = "abcdefgh"
_COLOUR_NAMES = {
    "r": "red|红色?",
    "g": "green|绿色?",
    "b": "blue|蓝色?",
    "w": "white|白色?",
}
_NUMBER_OR_RANGE = re.compile(r"([0-9]{1,6})(?:-([0-9]{1,6}))?")
_POINT_NAMES = re.compile(r"(?:decimal )?point|dot|小数点|dp|\.(?!\.)|p")
# For each unit of a field: the units that may be typed, each with its factor.
_UNITS: dict[str, dict[str, float]] = {
    "s": {
        "s|secs?|seconds?|秒钟?": 1,
        "ms|milliseconds?|毫秒": 0.001,
        "mins?|minutes?|分钟?": 60,
        "h|hrs?|hours?|小时": 3600,
    },
    "K": {"°?k|kelvin": 1},
    "mA": {"ma|毫安": 1, "a": 1000},
    "V": {"v|volts?|伏": 1},
    "Hz": {"hz": 1, "khz": 1000},
    "Ω": {"ω|ohms?|欧姆?": 1, "k(?:ω| ?ohms?)?|千欧": 1000},
}
# All three parts are needed, since 1:30 may be minutes or hours.
_CLOCK_TIME = re.compile(r"([0-9]{1,3}):([0-5]?[0-9]):([0-5]?[0-9](?:[.,][0-9]+)?)")

# Replacements for characters that NFKC normalisation leaves alone or gets wrong.
_PLAIN = str.maketrans("º˚‐‑‒–—―−ー〜‘’´“”。、", "°°--------~'''\"\".,")  # noqa: RUF001
_RAISED_SIGNS = "⁺⁻₊₋"


def normalise(text: str, limit: int = MAX_LENGTH) -> str:
    """Return plain text in lower case, with single spaces."""
    check_size(text, limit)
    return " ".join(plain_text(text).lower().split())


def split_list(text: str) -> list[str]:
    """Return the items of a list, whichever separator it uses."""
    return [item for item in _SEPARATOR.split(normalise(text)) if item]


def format_address(address: int) -> str:
    """Return a 7-bit address in hex, such as 0x3A."""
    return f"0x{address:02X}"


def parse_address(
    text: str, possible: Collection[int], group_address: int | None = None
) -> int:
    """Return the 7-bit address, out of `possible`, that the text stands for.

    The text may be hex, decimal or binary, and 7-bit or 8-bit. Raise InputError unless
    exactly one address fits.
    """
    plain = re.sub(r"[\s_]", "", normalise(text))
    numbers = {
        int(match[1], base)
        for notation, base in _NOTATIONS
        if (match := notation.fullmatch(plain))
    }
    # Datasheets print the address byte, which ends in the read/write bit.
    meanings = {a for number in numbers for a in (number, number >> 1) if a in possible}
    if meanings and group_address in numbers:
        # i2cdetect also lists the group address, and people copy it from there. So the
        # text is refused, rather than read as the decimal address of another chip.
        raise InputError(
            "address_shared",
            value=excerpt(text),
            usual=format_address(min(possible)),
            addresses=_format_addresses(sorted(meanings)),
        )
    if len(meanings) == 1:
        return meanings.pop()
    raise InputError(
        "address_ambiguous" if meanings else "address_invalid",
        value=excerpt(text),
        addresses=_format_addresses(sorted(meanings or possible)),
    )


def parse_numbers(text: str, allowed: range, first_pin: str = "") -> list[int]:
    """Return the numbers in a list such as "1-4, 7". No number may be repeated.

    `first_pin` is the first pin's name on the board, such as COM0. A list that uses
    that name is numbered as the board is, and is converted to `allowed`.
    """
    plain, name = normalise(text), first_pin.rstrip(string.digits).lower()
    if name and name in plain:
        shift = allowed[0] - int(first_pin[len(name) :])
        printed = range(allowed.start - shift, allowed.stop - shift)
        plain = re.sub(rf"{name}[ _]?(?=[0-9])", " ", plain)
        return [number + shift for number in parse_numbers(plain, printed)]
    numbers: list[int] = []
    plain = _RANGE_MARK.sub("-", _PIN_PREFIX.sub(" ", plain))
    for item in split_list(plain):
        if not (match := _NUMBER_OR_RANGE.fullmatch(item)):
            raise InputError("list_unreadable", value=excerpt(item))
        first, last = int(match[1]), int(match[2] or match[1])
        for end in (first, last):
            if end not in allowed:
                raise InputError(
                    "out_of_range", value=end, first=allowed[0], last=allowed[-1]
                )
        step = 1 if last >= first else -1
        for number in range(first, last + step, step):
            if number in numbers:
                raise InputError("repeated", value=number)
            numbers.append(number)
    if not numbers:
        raise InputError("list_empty")
    return numbers


def parse_order(text: str, count: int) -> list[int]:
    """Return an order of the numbers from 1 to count; empty text means as wired."""
    if not normalise(text):
        return list(range(1, count + 1))
    order = _read_pins(text, count, count)
    if missing := set(range(1, count + 1)).difference(order):
        raise InputError("order_incomplete", missing=format_numbers(sorted(missing)))
    return order


def parse_pins(text: str, count: int, pins: int, first_pin: str = "") -> list[int]:
    """Return exactly `count` different pins, each from 1 to `pins`."""
    order = _read_pins(text, count, pins, first_pin)
    if len(order) != count:
        raise InputError("pin_count", count=len(order), needed=count)
    return order


def parse_segment_order(text: str) -> list[int]:
    """Return the pin of each segment.

    The text lists either the pin of each segment, or the segment letter of each pin.
    """
    letters = _segment_letters(text)
    if sorted(letters) in (list(_SEGMENTS), list(_SEGMENTS[:-1])):
        return [f"{letters}h".index(segment) + 1 for segment in _SEGMENTS]
    if letters and set(letters) <= set(_SEGMENTS):
        raise InputError("segments_incomplete", value=excerpt(text))
    if not re.search("[0-9]", letters):
        for item in split_list(text):
            if not set(_segment_letters(item)) <= set(_SEGMENTS):
                raise InputError("segment_unknown", value=excerpt(item))
    return parse_order(text, len(_SEGMENTS))


def parse_colour_order(text: str, colours: str) -> list[int]:
    """Return each colour's position in a pixel. White is last unless it is named."""
    plain = normalise(text)
    for letter, names in _COLOUR_NAMES.items():
        plain = re.sub(names, letter, plain)
    letters = _letters(plain) or colours
    if "w" not in letters:
        letters += colours[3:]
    if sorted(letters) != sorted(colours):
        raise InputError("colour_order", value=excerpt(text), colours=colours.upper())
    return [letters.index(colour) for colour in colours]


def parse_bus(text: str) -> str:
    """Return the path of a bus that may be typed as 1 or i2c-1."""
    match = re.fullmatch(r"(?:/?dev/)?(?:i2c[-_/ ]?)?([0-9]{1,5})/?", normalise(text))
    return f"/dev/i2c-{int(match[1])}" if match else plain_text(text).strip()


def parse_number(value: object) -> float:
    """Return a number that may have a decimal comma or a %, or raise ValueError."""
    check_size(value, MAX_LENGTH)
    plain = normalise(str(value)).removesuffix("%")
    # A comma before three digits could be a thousands separator, so it is refused,
    # unless only a zero stands before the comma.
    plain = re.sub(r"^([-+]?0),", r"\1.", plain)
    try:
        return float(re.sub(r",(?!\d{3})", ".", plain))
    except ValueError:
        # An action shows this message, so it replaces Python's own.
        message = f"“{excerpt(value)}” is not a number such as 2.5"
        raise ValueError(message) from None


def parse_quantity(value: object, unit: str) -> float:
    """Return a number in `unit`, or raise ValueError.

    The text may end in that unit or a multiple of it, as in "3000 K" or "250 ms".
    Seconds may also be written as hours:minutes:seconds.
    """
    check_size(value, MAX_LENGTH)
    plain = normalise(str(value))
    if unit == "s" and (time := _CLOCK_TIME.fullmatch(plain)):
        return (
            int(time[1]) * 3600 + int(time[2]) * 60 + float(time[3].replace(",", "."))
        )
    for names, factor in _UNITS.get(unit, {}).items():
        if match := re.fullmatch(rf"([-+0-9.,]+) ?(?:{names})", plain):
            return round(parse_number(match[1]) * factor, 9)
    return parse_number(value)


def parse_seconds(value: object) -> float:
    """Return the seconds of a duration such as "30 s" or "00:00:05"."""
    return parse_quantity(value, "s")


def format_numbers(numbers: Iterable[int], shortest_run: int = 4) -> str:
    """Return a list as parse_numbers reads it, with long runs as ranges."""
    return ",".join(
        f"{run[0]}-{run[-1]}" if len(run) >= shortest_run else ",".join(map(str, run))
        for run in _runs(numbers)
    )


def _read_pins(text: str, count: int, pins: int, first_pin: str = "") -> list[int]:
    """Return a list of pins. Single digits need no commas, as in 4321."""
    plain = normalise(text)
    if plain.isdecimal() and len(plain) == count:
        plain = ",".join(plain)
    return parse_numbers(plain, range(1, pins + 1), first_pin)


def _format_addresses(addresses: list[int]) -> str:
    return ", ".join(
        f"{format_address(run[0])} - {format_address(run[-1])}"
        if len(run) > 4
        else ", ".join(map(format_address, run))
        for run in _runs(addresses)
    )


def _runs(numbers: Iterable[int]) -> list[list[int]]:
    """Return the numbers, grouped into runs of consecutive numbers."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return runs


def _segment_letters(text: str) -> str:
    """Return the letters of a list of segments, with "h" for the decimal point."""
    return _letters(_POINT_NAMES.sub("h", normalise(text)))


def _letters(text: str) -> str:
    """Return the text without separators or arrows."""
    return re.sub(r"[->→]", "", "".join(split_list(text)))


def check_size(value: object, limit: int) -> None:
    """Raise InputError if a value, with all that it contains, exceeds `limit`.

    The size is roughly in characters. Counting stops at the limit, so a huge value is
    refused quickly.
    """
    remaining, waiting = limit, [value]
    while waiting and remaining >= 0:
        item = waiting.pop()
        if isinstance(item, str | bytes):
            remaining -= len(item)
        elif isinstance(item, int):
            remaining -= item.bit_length() // 4
        elif isinstance(item, Collection) and (remaining := remaining - len(item)) >= 0:
            waiting += item.items() if isinstance(item, Mapping) else item
    if remaining < 0:
        raise InputError("input_too_long", limit=limit)


def plain_text(text: str) -> str:
    """Return text without full-width forms, typography or invisible marks."""
    if text.isascii():
        return text
    text = "".join(c for c in text if unicodedata.category(c) != "Cf")
    return "".join(
        character if _alters_number(character, before + after) else _plain(character)
        for before, character, after in zip(
            f" {text}", text, f"{text[1:]} ", strict=False
        )
    )


def _alters_number(character: str, neighbours: str) -> bool:
    """Return whether normalising a character would change a number, as in 10² or 1½."""
    is_special = unicodedata.category(character) == "No" or character in _RAISED_SIGNS
    return is_special and any(map(str.isnumeric, neighbours))


def _plain(character: str) -> str:
    if character.isdecimal():
        return str(int(character))
    return unicodedata.normalize("NFKC", character.translate(_PLAIN)).translate(_PLAIN)
