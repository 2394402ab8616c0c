"""A relay, and a bus of either kind."""

import pytest

from ..fakes.relay import Relay


@pytest.fixture
def relay(rig):
    return Relay(rig.hass, rig.clock)


@pytest.fixture(params=["local", "node"])
def any_bus(request):
    if request.param == "node":
        request.getfixturevalue("node").round_trip = 0.02
