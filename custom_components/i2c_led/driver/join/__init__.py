"""Draw one picture across several chips."""
