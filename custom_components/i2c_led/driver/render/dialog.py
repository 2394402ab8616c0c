"""What a dialog lights. Its user may walk away, so it never holds up a command."""

from collections.abc import Mapping
from dataclasses import dataclass

from .blinker import Blinker
from .layer import Layer


@dataclass(frozen=True)
class DialogBlinker(Blinker):
    """A blinker that the chip's next command ends."""

    # Who lit it, so that one dialog never darkens what another shows.
    lit_by: object = None


def without_dialogs(layers: Mapping[str, Layer]) -> dict[str, Layer]:
    """Return the layers as a command finds them."""
    return {
        key: Layer() if isinstance(layer, DialogBlinker) else layer
        for key, layer in layers.items()
    }
