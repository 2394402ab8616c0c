"""The frontend in Chromium."""
