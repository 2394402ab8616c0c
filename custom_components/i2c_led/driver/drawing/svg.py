"""The frame round every picture."""

from collections.abc import Iterable
import math

DARK_LED = "#262b33"


def document(width: float, height: float, shapes: Iterable[str]) -> bytes:
    """Return shapes on a dark board."""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
        f'width="{width * 2}" height="{height * 2}" '
        'font-family="sans-serif" text-anchor="middle">'
        f'<rect width="{width}" height="{height}" fill="#11151a"/>'
        f"{''.join(shapes)}</svg>"
    ).encode()


def label(x: float, y: float, text: str, size: int = 9, fill: str = "#9aa4b2") -> str:
    """Return centred text."""
    return f'<text x="{x}" y="{y}" font-size="{size}" fill="{fill}">{text}</text>'


def to_eye(share: float) -> float:
    """Return how bright a share of full current looks; any light can be seen."""
    return round(0.12 + 0.88 * math.pow(min(share, 1), 1 / 2.2), 3) if share else 0
