"""Find a board's wiring from what a user sees. Knows no chip and does no I/O."""
