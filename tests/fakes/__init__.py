"""Stand-ins for time and for Linux."""
