"""Fixtures. Every test on the rig also checks what must always hold."""

from ipaddress import ip_address
import logging

import psutil
import pytest

from .home import adopt, running_home
from .node import Node
from custom_components.i2c_led.driver.clock import Clock
from tests.fakes.clock import workers
from tests.rig import Rig


def addresses_in_use():
    """Return the local end of each network socket of ours, or of the firmware."""
    processes = [psutil.Process(), *psutil.Process().children()]
    return [each.laddr for process in processes for each in process.net_connections()]


@pytest.fixture
def node(tmp_path):
    node = Node(tmp_path, Clock())
    node.start()
    yield node
    node.kill()


@pytest.fixture
async def rig(tmp_path, node, caplog):
    async with running_home(tmp_path) as hass:
        node.entry = await adopt(hass, node)
        rig = Rig(hass, Clock(), node)
        yield rig
        addresses = addresses_in_use()

    assert node.port in [port for _, port in addresses]
    assert all(ip_address(host).is_loopback for host, _ in addresses), addresses
    assert not workers()
    assert not rig.breaches
    assert not [misuse for chip in rig.chips for misuse in chip.emulator.misuse]
    assert not [
        record.getMessage()
        for record in caplog.get_records("setup") + caplog.get_records("call")
        if record.levelno >= logging.ERROR and record.exc_info
    ]
