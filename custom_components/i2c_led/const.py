"""Constants for I2C LED Drivers."""

from datetime import timedelta
import logging
from typing import Final

DOMAIN: Final = "i2c_led"
LOGGER = logging.getLogger(__package__)
SCAN_INTERVAL = timedelta(seconds=10)

# An entry's data
CONF_ADAPTER: Final = "adapter"
CONF_BUS: Final = "bus"
CONF_LAYOUT: Final = "layout"
# A join's data has only its members and CONF_KIND.
CONF_MEMBERS: Final = "members"
# Choices in forms that are never stored. They open the join form and the wiring guide.
BUS_JOIN: Final = "join"
LAYOUT_GUIDED: Final = "guided"

# An entry's options, beside those that the chip declares
BOARD_CUSTOM: Final = "custom"
CLOCK_12H: Final = "12h"
CLOCK_24H: Final = "24h"
CONF_BOARD: Final = "board"
CONF_CLOCK_FORMAT: Final = "clock_format"
CONF_COLON_BLINK: Final = "colon_blink"
CONF_COLON_GRID: Final = "colon_grid"
CONF_COLON_SEGMENT: Final = "colon_segment"
CONF_COMMON_ANODE: Final = "common_anode"
CONF_DECIMAL_POINTS: Final = "decimal_points"
CONF_DIGIT_ORDER: Final = "digit_order"
CONF_FLIP: Final = "flip"
CONF_FOLLOWED_ENTITY: Final = "followed_entity"
CONF_FOURTEEN_SEGMENTS: Final = "fourteen_segments"
CONF_GAMMA: Final = "gamma"
CONF_GRIDS: Final = "grids"
CONF_HALF_TURN: Final = "half_turn"
CONF_PAGES: Final = "pages"
CONF_PAGE_CLOCK: Final = "page_clock"
CONF_PAGE_SECONDS: Final = "page_seconds"
CONF_SCROLL_SPEED: Final = "scroll_speed"
CONF_SEGMENT_ORDER: Final = "segment_order"
CONF_SUPPLY_OFF_DELAY: Final = "supply_off_delay"
CONF_SUPPLY_ON_DELAY: Final = "supply_on_delay"
CONF_SUPPLY_SWITCH: Final = "supply_switch"
CONF_TRANSITION: Final = "transition"

# Subentries
SUBENTRY_GUIDE: Final = "guide"
SUBENTRY_INDICATOR: Final = "indicator"
SUBENTRY_LIGHT: Final = "light"
CONF_COLD_KELVIN: Final = "cold_kelvin"
CONF_COLOUR_ORDER: Final = "colour_order"
CONF_GRID: Final = "grid"
CONF_KIND: Final = "kind"
CONF_MAX_OUTPUT: Final = "max_output"
CONF_MIN_BRIGHTNESS: Final = "min_brightness"
CONF_ON_START: Final = "on_start"
CONF_OUTPUTS: Final = "outputs"
CONF_SEGMENT: Final = "segment"
CONF_WARM_KELVIN: Final = "warm_kelvin"
CONF_WHITE_KELVIN: Final = "white_kelvin"
DEFAULT_COLD_KELVIN: Final = 6500
DEFAULT_WARM_KELVIN: Final = 2700
ON_START_RESTORE: Final = "restore"

# The keys of layers. The layer of a chip's light has its subentry ID as its key.
# A display has three layers: its brightness, its content, and its messages on top.
LAYER_DISPLAY: Final = "display"
LAYER_CONTENT: Final = "content"
LAYER_MESSAGE: Final = "message"
# The light of a join of lights.
LAYER_STRIP: Final = "strip"
# The top layer of every entry, for `identify` and for the previews of dialogs.
LAYER_TEST: Final = "test"

# The longest transition, in seconds, that Home Assistant's light actions accept.
MAX_TRANSITION: Final = 6553
