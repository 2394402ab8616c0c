"""Tests, through the front door: flows and actions in, milliamps out."""
