"""The one normaliser, which all typed text passes before anything reads it."""

from collections.abc import Collection, Mapping
import unicodedata

from .errors import InputError

# What Unicode's compatibility forms leave alone, or would spoil.
_PLAIN = str.maketrans("º˚‐‑‒–—―−ー〜‘’´“”。、", "°°--------~'''\"\".,")  # noqa: RUF001
_RAISED_SIGNS = "⁺⁻₊₋"


def check_size(value: object, limit: int) -> None:
    """Refuse a text, or lists of them, of more characters. Looks at no more of it."""
    left, waiting = limit, [value]
    while waiting and left >= 0:
        item = waiting.pop()
        if isinstance(item, str | bytes):
            left -= len(item)
        elif isinstance(item, int):
            left -= item.bit_length() // 4
        elif isinstance(item, Collection) and (left := left - len(item)) >= 0:
            waiting += item.items() if isinstance(item, Mapping) else item
    if left < 0:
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
    """Return whether its plain form would join a number, as in 10² or 1½."""
    is_special = unicodedata.category(character) == "No" or character in _RAISED_SIGNS
    return is_special and any(map(str.isnumeric, neighbours))


def _plain(character: str) -> str:
    if character.isdecimal():
        return str(int(character))
    return unicodedata.normalize("NFKC", character.translate(_PLAIN)).translate(_PLAIN)
