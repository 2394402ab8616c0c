"""Programs behind the scripts."""
