"""Find local, simulated and remote buses, and give each its worker."""
