"""The chip drivers, one file for each family, and the table of models.

A driver encodes a frame's levels as a register image, and plans the writes from one
image to the next. `base.py` defines the interface.
"""

from ..bus.scan import NEVER_PROBED
from .base import Chip
from .et603x import Et6034a, Et6037y
from .et6038 import Et6038
from .et6935 import Et6935
from .ht16k33 import Ht16k33
from .is31fl32xx import Aip33236, Is31fl3218, Is31fl3235, Is31fl3236
from .pca9685 import Pca9685

MODELS: dict[str, type[Chip]] = {
    "et6038": Et6038,
    "aip33236": Aip33236,
    "et6037y": Et6037y,
    "et6034a": Et6034a,
    "et6935": Et6935,
    "is31fl3236": Is31fl3236,
    "is31fl3235": Is31fl3235,
    "is31fl3218": Is31fl3218,
    "pca9685": Pca9685,
    "ht16k33": Ht16k33,
}

# The addresses that a scan of a bus probes.
SCANNED_ADDRESSES = frozenset(
    address
    for model in MODELS.values()
    if model.is_safe_to_probe
    for address in model.addresses
    if address not in NEVER_PROBED and address not in model.unprobed_addresses
)
# The addresses at which some model listens after power-on, besides its own.
GROUP_ADDRESSES = {model.group_address for model in MODELS.values()}
