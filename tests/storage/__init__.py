"""What is stored, and opened again."""
