"""SVG pictures of LEDs. They hold numbers only, never a user's text."""
