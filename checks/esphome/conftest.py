"""Fixtures. Every test on the rig also checks what must always hold."""

import gc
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


def pytest_configure(config):
    """Name the marks by which scripts/test-esphome shares out the tests."""
    for mark in (
        "static: needs no Home Assistant",
        "outage: waits for a node to come back",
        "fallback: waits for a node to do without Home Assistant",
        "essential: runs on the oldest Home Assistant too",
    ):
        config.addinivalue_line("markers", mark)


@pytest.fixture
def program():
    """Name the node's firmware. Parametrize `program` for another."""
    return "component"


@pytest.fixture
def node(tmp_path, program):
    node = Node(tmp_path, Clock(), program)
    node.start()
    yield node
    print(node.log.read_text())  # noqa: T201
    node.kill()


@pytest.fixture
def port(node):
    return node.port


@pytest.fixture
async def rig(tmp_path, node, port, caplog):
    async with running_home(tmp_path) as hass:
        node.entry = await adopt(hass, node, port)
        rig = Rig(hass, Clock(), node)
        # The wire is a thread of ours. A full collection would make it seem stuck.
        gc.freeze()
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
