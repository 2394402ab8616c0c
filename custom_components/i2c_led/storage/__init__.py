"""The formats of what an entry stores, and of what outlives a restart."""
