"""A relay for the supply."""
