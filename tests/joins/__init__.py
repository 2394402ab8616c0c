"""Strips and displays across chips."""
