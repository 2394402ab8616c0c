"""What a display shows: its wiring, fonts and text. Knows no chip and does no I/O."""
