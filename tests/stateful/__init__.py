"""Seeded runs that mix everything that can happen."""
