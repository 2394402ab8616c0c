"""The reasoning of the wiring guide."""
