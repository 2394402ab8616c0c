"""Everything below Home Assistant: buses, chips, rendering and emulators.

Nothing in this package imports Home Assistant. `owner.py` is the way in.
"""

from . import renamed

renamed.install()
