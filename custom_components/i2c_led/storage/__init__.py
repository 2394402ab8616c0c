"""What an entry stores, and what outlives a reload or a restart."""
