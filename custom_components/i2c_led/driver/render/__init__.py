"""What each output should show at a given time. Knows no chip and does no I/O."""
