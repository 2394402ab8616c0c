"""Everything below Home Assistant: buses, chips, rendering and emulators."""
