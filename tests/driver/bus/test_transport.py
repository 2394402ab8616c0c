"""A caller's own transport, with only the five methods of `Transport`."""

from functools import partial

import pytest
from pytest import approx

from custom_components.i2c_led.driver.bus.port import Pacer, Port
from custom_components.i2c_led.driver.bus.scan import scan
from custom_components.i2c_led.driver.bus.transport import DirectTransport
from custom_components.i2c_led.driver.bus.worker import BusWorker
from custom_components.i2c_led.driver.clock import Clock
from custom_components.i2c_led.driver.errors import BusError, Cause


class SteppedClock(Clock):
    time = 100.0

    def now(self):
        return self.time

    def pause(self, seconds):
        self.time += seconds


class OwnTransport:
    """One part at 0x3A. A write takes 3 ms."""

    def __init__(self, clock):
        self.clock, self.registers, self.closes = clock, bytearray(8), 0

    def claim(self, address):
        if address != 0x3A:
            raise BusError(Cause.ADDRESS_BUSY)

    def probe(self, address):
        return address == 0x3A

    def write(self, address, register, data):
        self.clock.pause(0.003)
        self.registers[register : register + len(data)] = data

    def read(self, address, register, count):
        return bytes(self.registers[register : register + count])

    def close(self):
        self.closes += 1


def test_a_port_writes_at_once_and_leaves_the_bus_a_quarter_of_its_time():
    clock, outcomes = SteppedClock(), []
    transport, pacer = OwnTransport(clock), Pacer(clock)
    pacer.rested_at = 100
    port = Port(transport, pacer, 0x3A)
    port.write(2, b"ab")
    port.when_sent(outcomes.append)
    assert (transport.registers[2:4], outcomes) == (b"ab", [None])
    assert pacer.rested_at == approx(100.004)
    port.pause(0.007)
    port.drain()
    assert port.begin_frame(200) == port.next_moment() == approx(100.01)
    assert port.plan_frame(200) == (200, 200)
    port.reads_ahead = True
    assert port.read(1, 3) == b"\0ab"
    assert DirectTransport(transport, pacer).probe_all([0x39, 0x3A]) == [0x3A]


async def test_a_worker_runs_jobs_and_closes_the_transport():
    transport = OwnTransport(clock := SteppedClock())
    worker = BusWorker(transport, clock)
    port = worker.port(0x3A)

    def job():
        port.write(0, b"xy")
        port.when_sent(lambda _: None)
        return port.read(0, 2)

    worker.acquire()
    assert await worker.call(job) == b"xy"
    found = await worker.call(partial(scan, worker.transport, [0x3B, 0x3A]))
    assert found.answering == [0x3A]
    with pytest.raises(BusError, match="address_busy"):
        await worker.call(worker.port(0x3B).claim)
    await worker.release()
    assert (worker.transport, transport.closes) == (transport, 1)
