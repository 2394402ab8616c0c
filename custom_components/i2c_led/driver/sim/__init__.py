"""Emulated chips, written from the datasheets.

Nothing here comes from the drivers: a shared mistake would pass every test.
"""
