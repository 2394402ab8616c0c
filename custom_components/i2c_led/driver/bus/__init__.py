"""Getting bytes to a chip."""
