"""Fixtures for displays of every build."""

import pytest

from .builds import BUILDS, build


@pytest.fixture(params=BUILDS)
async def any_display(rig, request):
    return await build(rig, request.param)


@pytest.fixture
async def display(rig):
    return await build(rig, "et6935")


@pytest.fixture
async def wait(rig, freezer):
    """Set the time of day to 13:05:10, and return a wait in which it goes on."""
    freezer.move_to("2026-12-21 13:05:10+00:00")
    await rig.hass.config.async_update(time_zone="UTC")

    async def wait(seconds):
        while seconds > 0:
            freezer.tick(step := min(seconds, 0.5))
            await rig.wait(step)
            seconds -= step

    return wait
