"""Commands to lights."""
