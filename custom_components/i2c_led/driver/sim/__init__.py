"""Emulated chips, written from the datasheets.

The emulators share no code with the drivers, because tests could not find an error
that both had in common.
"""
