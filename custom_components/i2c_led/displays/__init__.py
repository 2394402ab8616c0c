"""Decide what a display shows: a text, the time or an entity's state."""
