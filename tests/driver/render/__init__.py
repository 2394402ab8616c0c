"""Fades and effects."""
