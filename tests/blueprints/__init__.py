"""Each blueprint, loaded and run."""
