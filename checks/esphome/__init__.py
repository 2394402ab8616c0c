"""Real ESPHome firmware, under the real ESPHome integration."""

import sys
from unittest.mock import MagicMock

# Imported, but never called.
STOOD_IN = (
    # For voice. They take minutes to compile.
    "pymicro_vad",
    "pyspeex_noise",
    # For the rig's faked node. It would pin another Home Assistant.
    "pytest_homeassistant_custom_component.common",
)
sys.modules.update(dict.fromkeys(STOOD_IN, MagicMock()))
