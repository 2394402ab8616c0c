"""The emulators."""
