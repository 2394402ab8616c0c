"""The forms, and the flows beside the config flow."""
