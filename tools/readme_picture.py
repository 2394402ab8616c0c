"""Draw the README's moving picture from what emulated chips put out."""

import asyncio
from itertools import batched
import math
from typing import NamedTuple

from freezegun import freeze_time
from PIL import Image, ImageDraw, ImageFont

from .bench.setting import virtual_home
from .live import PROJECT
from tests.chip import Chip
from tests.rig import Rig

type Colour = tuple[float, ...]

_TARGET = PROJECT / "docs/images/stairs.gif"
# Two laps of the rainbow, so that the loop has no seam.
_SECONDS = 10
_FRAME_SECONDS = 0.08
_SIZE = (640, 250)
# Drawn larger and then shrunk, for smooth edges.
_ZOOM = 3
_BACKGROUND, _DARK_LED, _TEXT = (18, 21, 27), (44, 50, 60), (170, 178, 192)
_WARM_WHITE = (255, 214, 150)


class Frame(NamedTuple):
    """Each LED's share of its full current."""

    steps: list[float]
    ring: list[float]


async def _build_stairs(rig: Rig) -> tuple[Chip, Chip]:
    lower = await rig.add("pca9685", "single_strip")
    upper = await rig.add("pca9685", "none", address=0x41)
    members = [lower.light, await rig.add_light(upper, outputs="0-3")]
    await rig.flow({"bus": "join"}, {"name": "Stairs", "members": members})
    return lower, upper


async def _film() -> list[Frame]:
    async with virtual_home() as rig:
        lower, upper = await _build_stairs(rig)
        ring = await rig.add("et6038", "strip")
        await rig.on(ring.light, effect="rainbow")
        await rig.call("walk", "light.stairs", step_seconds=0.2, hold_seconds=1)
        steps, pixels = [], []
        for _ in range(round(_SECONDS / _FRAME_SECONDS)):
            await rig.wait(_FRAME_SECONDS)
            steps.append(lower.ma() + upper.ma(0, 1, 2, 3))
            pixels.append(ring.ma())
    frames = list(map(Frame, _as_shares(steps), _as_shares(pixels), strict=True))
    # A reader who sees only the first frame gets half-lit stairs.
    return frames[30:] + frames[:30]


def _as_shares(pictures: list[list[float]]) -> list[list[float]]:
    full = max(map(max, pictures))
    return [[ma / full for ma in picture] for picture in pictures]


def _on_screen(shares: Colour, full: Colour) -> tuple[int, ...]:
    return tuple(
        round(dark + (lit - dark) * share ** (1 / 2.2))
        for share, dark, lit in zip(shares, _DARK_LED, full, strict=True)
    )


def _draw(frame: Frame) -> Image.Image:
    image = Image.new("RGB", (_SIZE[0] * _ZOOM, _SIZE[1] * _ZOOM), _BACKGROUND)
    pen = ImageDraw.Draw(image)

    def led(x: float, y: float, width: int, height: int, fill: tuple[int, ...]) -> None:
        box = [round(edge) * _ZOOM for edge in (x, y, x + width, y + height)]
        pen.rounded_rectangle(box, min(width, height) * _ZOOM / 2, fill)

    def label(x: int, y: int, text: str) -> None:
        font = ImageFont.load_default(13 * _ZOOM)
        pen.text((x * _ZOOM, y * _ZOOM), text, _TEXT, font, "mm")

    for step, share in enumerate(frame.steps):
        colour = _on_screen((share,) * 3, _WARM_WHITE)
        led(24 + 13 * step, 198 - 9 * step, 110, 6, colour)
    for pixel, shares in enumerate(batched(frame.ring, 3, strict=True)):
        angle = pixel / 12 * math.tau
        x, y = 503 + 70 * math.sin(angle), 104 - 70 * math.cos(angle)
        led(x, y, 24, 24, _on_screen(shares, (255,) * 3))
    label(202, 228, "20 stairs on two emulated PCA9685s")
    label(515, 228, "A ring on an emulated ET6038")
    return image.reduce(_ZOOM)


def _with_one_palette(images: list[Image.Image]) -> list[Image.Image]:
    """Let a GIF store only what changes from frame to frame."""
    samples = images[::7]
    sheet = Image.new("RGB", (_SIZE[0], _SIZE[1] * len(samples)))
    for row, image in enumerate(samples):
        sheet.paste(image, (0, row * _SIZE[1]))
    palette = sheet.quantize(127, Image.Quantize.MAXCOVERAGE)
    return [i.quantize(palette=palette, dither=Image.Dither.NONE) for i in images]


def main() -> None:
    """Film on the tests' clock, which makes every run the same."""
    with freeze_time(real_asyncio=True):
        frames = asyncio.run(_film())
    first, *others = _with_one_palette([_draw(frame) for frame in frames])
    first.save(
        _TARGET,
        save_all=True,
        append_images=others,
        duration=_FRAME_SECONDS * 1000,
        loop=0,
    )
    print(f"{_TARGET.relative_to(PROJECT)}: {_TARGET.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
