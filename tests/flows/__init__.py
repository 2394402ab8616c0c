"""Forms and guides."""
