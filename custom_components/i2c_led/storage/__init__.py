"""The stored formats of a chip's config entry and of the saved state."""
