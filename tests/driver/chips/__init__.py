"""What is special about each chip."""
