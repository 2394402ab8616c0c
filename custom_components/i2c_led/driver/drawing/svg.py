"""The SVG elements that all drawings share."""

from collections.abc import Iterable
import math

DARK_LED = "#262b33"


def document(width: float, height: float, shapes: Iterable[str]) -> bytes:
    """Return an SVG document with the shapes on a dark background."""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
        f'width="{width * 2}" height="{height * 2}" '
        'font-family="sans-serif" text-anchor="middle">'
        f'<rect width="{width}" height="{height}" fill="#11151a"/>'
        f"{''.join(shapes)}</svg>"
    ).encode()


def label(x: float, y: float, text: str, size: int = 9, fill: str = "#9aa4b2") -> str:
    """Return a text element that is centred on `x`."""
    return f'<text x="{x}" y="{y}" font-size="{size}" fill="{fill}">{text}</text>'


def animation(attribute: str, values: Iterable[str], duration: str) -> str:
    """Return an element that steps an attribute through values, in a loop."""
    return (
        f'<animate attributeName="{attribute}" values="{";".join(values)}" '
        f'dur="{duration}" calcMode="discrete" repeatCount="indefinite"/>'
    )


def opacity_for(share: float) -> float:
    """Return the opacity for a share of full current. Any lit LED is visible."""
    return round(0.12 + 0.88 * math.pow(min(share, 1), 1 / 2.2), 3) if share else 0
