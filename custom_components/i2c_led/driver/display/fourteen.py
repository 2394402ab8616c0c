"""The fourteen-segment font. A cell has a bit for each segment, then the point."""

from .digits import POINTS, join_points
from .panel import Cells, pack

POINT = 1 << 14

#  aaaaa
# fh j kb
#  gg GG
# el m nc
#  ddddd
_SEGMENTS = "abcdefgGhjklmn"
# No letter has a digit's shape. Small letters show as capitals.
_SHAPES = {
    " ": "",
    "0": "abcdefkl", "1": "bc", "2": "abdegG", "3": "abcdG", "4": "bcfgG",
    "5": "acdfgG", "6": "acdefgG", "7": "abc", "8": "abcdefgG", "9": "abcdfgG",
    "A": "abcefgG", "B": "abcdGjm", "C": "adef", "D": "abcdjm", "E": "adefg",
    "F": "aefg", "G": "acdefG", "H": "bcefgG", "I": "adjm", "J": "bcde",
    "K": "efgkn", "L": "def", "M": "bcefhk", "N": "bcefhn", "O": "abcdef",
    "P": "abefgG", "Q": "abcdefn", "R": "abefgGn", "S": "acdGh", "T": "ajm",
    "U": "bcdef", "V": "efkl", "W": "bcefln", "X": "hkln", "Y": "hkm", "Z": "adkl",
    "°": "abfgG", "-": "gG", "_": "d", "=": "dgG", "+": "gGjm", "*": "gGhjklmn",
    "/": "kl", "\\": "hn", "|": "jm", "(": "kn", ")": "hl", "<": "dl", ">": "dn",
    "[": "adef", "]": "abcd", "{": "adghl", "}": "adGkn", "^": "ln", "~": "fhk",
    "'": "j", '"': "fj", "`": "h", "!": "jk", "?": "abGm", ";": "jl",
    "#": "bcdgGjm", "$": "acdfgGjm", "%": "cfkl", "&": "adeghkn", "@": "abdefGj",
}  # fmt: skip
_GLYPHS = {
    form: sum(1 << _SEGMENTS.index(segment) for segment in shape)
    for character, shape in _SHAPES.items()
    for form in (character, character.lower())
}
CHARACTERS = frozenset(_GLYPHS).union(POINTS)
# A unit that contains one of these characters could be misread as more digits.
LIKE_DIGITS = frozenset("0123456789GgOo")


def from_seven(cell: int) -> int:
    """Return the fourteen-segment cell that looks like a seven-segment cell."""
    return cell & 0x7F | (cell & 0x40) << 1 | (cell & 0x80) << 7


def spell(text: str, width: int) -> Cells:
    """Return the cells of a text. Only the matrix font uses `width`."""
    glyphs = (None if c in POINTS else [_GLYPHS[c]] for c in text)
    return pack(join_points(glyphs, POINT))
