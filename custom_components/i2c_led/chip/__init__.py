"""The config entry of one chip: its set-up, its poll and its broken LEDs."""
