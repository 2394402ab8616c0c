"""The driver on a real kernel."""
