"""Fixtures. Every test on the rig also checks what must always hold."""

import asyncio
import logging
import random
import threading

from hypothesis import settings
import pytest

from homeassistant.setup import async_setup_component

from .fakes.clock import VirtualClock, workers
from .fakes.kernel import Kernel
from .rig import Rig

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--seeds",
        default="0-1",
        help="The seeds of the stateful tests, such as 7 or 100-199",
    )


def pytest_generate_tests(metafunc):
    if "stateful_seed" in metafunc.fixturenames:
        first, _, last = metafunc.config.getoption("seeds").partition("-")
        metafunc.parametrize("stateful_seed", range(int(first), int(last or first) + 1))


@pytest.fixture
async def clock(hass):
    # Home Assistant spreads its polls at random.
    random.seed(0)
    # Debug mode takes a traceback for every callback, which doubles the run's time.
    hass.loop.set_debug(False)
    with VirtualClock().driving(asyncio.get_running_loop()) as clock:
        yield clock


@pytest.fixture
def kernel(tmp_path, clock):
    with Kernel(tmp_path, clock).running() as kernel:
        yield kernel


@pytest.fixture
async def rig(hass, enable_custom_integrations, hass_storage, clock, kernel, caplog):
    assert await async_setup_component(hass, "homeassistant", {})
    rig = Rig(hass, clock, kernel, hass_storage)
    yield rig
    await rig.close()
    await hass.async_block_till_done()

    assert not rig.breaches
    assert not [misuse for chip in rig.chips for misuse in chip.emulator.misuse]
    assert threading.main_thread() not in kernel.callers
    assert not kernel.descriptors
    assert not workers()
    crashes = [
        record.getMessage()
        for record in caplog.get_records("call")
        if record.levelno >= logging.ERROR and record.exc_info
    ]
    assert not crashes


@pytest.fixture
def node(rig):
    """Put the rig's bus on an ESPHome node."""
    node = rig.add_node()
    rig.bus = node.bus
    return node
