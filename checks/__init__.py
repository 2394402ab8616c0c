"""Checks on the real thing: a browser, an installed copy and a Linux kernel."""
