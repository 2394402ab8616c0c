"""The forms of the wiring guide, which finds out how LEDs are wired to a chip."""
