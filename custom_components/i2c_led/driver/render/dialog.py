"""What a dialog lights. Its user may walk away, so it never holds up a command."""

from collections.abc import Mapping

from .blinker import Blinker
from .layer import Layer


class DialogBlinker(Blinker):
    """A blinker that the chip's next command ends."""


def without_dialogs(layers: Mapping[str, Layer]) -> dict[str, Layer]:
    """Return the layers as a command finds them."""
    return {
        key: Layer() if isinstance(layer, DialogBlinker) else layer
        for key, layer in layers.items()
    }
