"""A relay that feeds the LEDs of one or more chips only while they need it."""
