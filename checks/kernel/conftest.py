"""Import the driver by itself, since the guest has no Home Assistant."""

from pathlib import Path
import sys

# Last, since the integration has a select.py.
sys.path.append(str(Path(__file__).parents[2] / "custom_components/i2c_led"))
