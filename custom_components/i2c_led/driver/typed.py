"""Limit the size of typed text and normalise it, before any parser reads it."""

from collections.abc import Collection, Mapping
import unicodedata

from .errors import InputError

# Replacements for characters that NFKC normalisation leaves alone or gets wrong.
_PLAIN = str.maketrans("º˚‐‑‒–—―−ー〜‘’´“”。、", "°°--------~'''\"\".,")  # noqa: RUF001
_RAISED_SIGNS = "⁺⁻₊₋"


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
