"""Local adapters and nodes."""
