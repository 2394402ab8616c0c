"""Turn what is asked of a light into its next state."""
