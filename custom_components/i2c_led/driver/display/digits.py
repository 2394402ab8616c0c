"""The seven-segment font. A cell has segments a to g in bits 0 to 6, then the point."""

from collections.abc import Iterable
import re

POINT = 0x80
# The characters that light a digit's decimal point.
POINTS = ".,:"

#  aaa
# f   b
#  ggg
# e   c
#  ddd  h
_SHAPES = {
    "0O": "abcdef",
    "1": "bc",
    "2Zz": "abdeg",
    "3": "abcdg",
    "4": "bcfg",
    "5Ss": "acdfg",
    "6": "acdefg",
    "7": "abc",
    "8": "abcdefg",
    "9g": "abcdfg",
    "Aa": "abcefg",
    "Bb": "cdefg",
    "C[(": "adef",
    "c": "deg",
    "Dd": "bcdeg",
    "Ee": "adefg",
    "Ff": "aefg",
    "G": "acdef",
    "HXx": "bcefg",
    "h": "cefg",
    "I|": "ef",
    "i": "e",
    "Jj": "bcde",
    "Kk": "acefg",
    "Ll": "def",
    # These characters are not legible on one digit, so each takes two.
    "M": "abef abcf",
    "m": "ceg cg",
    "W": "cdef bcde",
    "w": "cde cd",
    "%": "abfg cdeg",
    "N": "abcef",
    "n": "ceg",
    "o": "cdeg",
    "Pp": "abefg",
    "Qq": "abcfg",
    "Rr": "eg",
    "Tt": "defg",
    "UV": "bcdef",
    "uv": "cde",
    "Yy": "bcdfg",
    " ": "",
    "-": "g",
    "_": "d",
    "=": "dg",
    "+": "bcg",
    "°": "abfg",
    "'`": "b",
    '"': "bf",
    "])": "abcd",
    "/": "beg",
    "\\": "cfg",
    "^": "abf",
    "?": "abeg",
    "!": "bh",
}
# In and just after a number, letters that look like digits take these other shapes.
_BESIDE_A_NUMBER = {"O": "cdeg", "Ss": "acdf", "Zz": "abde", "g": "acdef", "I|": "e"}
_NUMBER_AND_NEIGHBOURS = re.compile(r"(?<!\S)[^\s\d]*+\d\S*(?: [^\s\d]{1,3}(?!\S))?")
# A unit that contains one of these characters could be misread as more digits.
LIKE_DIGITS = frozenset("0123456789BbGgIOQqSsZz|")


def segment_bits(letters: str) -> int:
    """Return the cell for segment letters: a to g, and h for the point."""
    return sum(1 << "abcdefgh".index(letter) for letter in set(letters))


def _glyphs(shapes: dict[str, str]) -> dict[str, bytes]:
    return {
        character: bytes(map(segment_bits, shape.split(" ")))
        for characters, shape in shapes.items()
        for character in characters
    }


_GLYPHS = _glyphs(_SHAPES)
_GLYPHS_BESIDE_A_NUMBER = _GLYPHS | _glyphs(_BESIDE_A_NUMBER)
CHARACTERS = frozenset(_GLYPHS).union(POINTS)


def spell(text: str, width: int) -> bytes:
    """Return the cells of a text. Only the matrix font uses `width`."""
    fonts = [_GLYPHS] * len(text)
    for match in _NUMBER_AND_NEIGHBOURS.finditer(text):
        fonts[match.start() : match.end()] = [_GLYPHS_BESIDE_A_NUMBER] * len(match[0])
    glyphs = (
        None if character in POINTS else font[character]
        for character, font in zip(text, fonts, strict=True)
    )
    return bytes(join_points(glyphs, POINT))


def join_points(glyphs: Iterable[Iterable[int] | None], point: int) -> list[int]:
    """Return the cells of glyphs, where None stands for a decimal point.

    A point lights the bit `point` in the cell before it. It takes a cell of its own if
    there is no such cell, or if that cell's point is already lit.
    """
    cells: list[int] = []
    for glyph in glyphs:
        if glyph is not None:
            cells += glyph
        elif cells and not cells[-1] & point:
            cells[-1] |= point
        else:
            cells.append(point)
    return cells
