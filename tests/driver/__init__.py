"""Tests of the driver that need no Home Assistant."""
