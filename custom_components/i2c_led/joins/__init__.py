"""Lights or displays of several chips, joined into one."""
