"""Emulated chips, written from the datasheets.

Nothing here comes from the drivers: tests could not see an error common to both.
"""
