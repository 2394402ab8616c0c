"""The seven-segment font."""

import re

POINT = 0x80
_POINTS = ".,:"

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
    # One digit cannot hold these legibly, so they take two.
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
# Beside a number, letters give up the shapes that they share with digits.
_BESIDE_A_NUMBER = {"O": "cdeg", "Ss": "acdf", "Zz": "abde", "g": "acdef", "I|": "e"}
_NUMBER_AND_NEIGHBOURS = re.compile(r"\S*\d\S*(?: [^\s\d]{1,3}(?!\S))?")
# A unit with one of these could pass for more digits.
LIKE_DIGITS = frozenset("0123456789BbGgIOQqSsZz|")


def segment_bits(letters: str) -> int:
    """Return the cell that lights the segments a to g, and h for the point."""
    return sum(1 << "abcdefgh".index(letter) for letter in set(letters))


def _glyphs(shapes: dict[str, str]) -> dict[str, bytes]:
    return {
        character: bytes(map(segment_bits, shape.split(" ")))
        for characters, shape in shapes.items()
        for character in characters
    }


_GLYPHS = _glyphs(_SHAPES)
_UNMISTAKABLE = _GLYPHS | _glyphs(_BESIDE_A_NUMBER)
CHARACTERS = frozenset(_GLYPHS).union(_POINTS)


def spell(text: str, width: int) -> bytes:
    """Return the cells of a text. A point, comma or colon joins the digit before."""
    cells = bytearray()
    numbers = [range(*match.span()) for match in _NUMBER_AND_NEIGHBOURS.finditer(text)]
    for index, character in enumerate(text):
        if character not in _POINTS:
            is_beside = any(index in number for number in numbers)
            cells += (_UNMISTAKABLE if is_beside else _GLYPHS)[character]
        elif cells and not cells[-1] & POINT:
            cells[-1] |= POINT
        else:
            cells.append(POINT)
    return bytes(cells)
