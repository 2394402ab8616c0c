"""Real ESPHome firmware, under the real ESPHome integration."""
