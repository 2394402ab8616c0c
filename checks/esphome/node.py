"""A firmware process, and the wire behind its I2C bus."""

import asyncio
from contextlib import suppress
import errno
import re
import signal
import socket
import subprocess
from threading import Thread
import time

import psutil
from smbus2 import i2c_msg
from smbus2.smbus2 import i2c_rdwr_ioctl_data

from tests.fakes.adapters import PROFILES
from tests.fakes.bus import Bus
from tools.firmware import PROGRAMS

HOST = "127.0.0.1"
NAME = "hall-node"
# The events of firmware/buttons.yaml, and the address that stands for its relay.
BUTTON, MOTION, FIRST_CHIP_ON, ALL_OFF, _ASK = "b", "m", "1", "0", "?"
_RELAY = 0x08


class Node:
    """The chips have their own power, so they outlast each process."""

    def __init__(self, folder, clock, program):
        # Any adapter of plain I2C will do. This one's ENXIO is ESPHome's "no answer".
        self.bus = Bus(PROFILES["mcp2221"], clock)
        self.bus.path = f"esphome:{NAME}"
        self.bus.hertz = 400_000
        with socket.create_server((HOST, 0)) as probe:
            self.port = probe.getsockname()[1]
        self.program = program
        self.process = None
        # While a line is held low, each transfer fails with this errno.
        self.stuck_with = None
        self.seconds_to_fail = 0
        # Its entry in the ESPHome integration.
        self.entry = None
        self._folder = folder
        self.log = folder / "node.log"
        self.is_relay_on = False
        self.powered_by_relay = []
        self._wire = self._events = None

    def plug(self, number):
        """Give the rig its bus, as the faked kernel does."""
        return self.bus

    def start(self, program=None):
        self.program = program or self.program
        ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        self._events, events = socket.socketpair()
        with theirs, events, self.log.open("a") as log:
            self.process = subprocess.Popen(
                [PROGRAMS / self.program],
                env={
                    "API_PORT": str(self.port),
                    "BUS_FD": str(theirs.fileno()),
                    "ESPHOME_PREFDIR": str(self._folder),
                },
                stdin=events,
                stdout=log,
                pass_fds=[theirs.fileno()],
            )
        self._wire = Thread(target=self._serve, args=[ours], daemon=True)
        self._wire.start()

    def is_listening(self):
        sockets = psutil.Process(self.process.pid).net_connections()
        return any(each.status == psutil.CONN_LISTEN for each in sockets)

    def kill(self):
        self.process.kill()
        assert self._wait() == -signal.SIGKILL, "The firmware had crashed"

    def shut_down(self):
        """End as ESPHome does before it restarts a node."""
        self.process.terminate()
        assert self._wait() == 0

    def send(self, events):
        self._events.sendall(events.encode())

    async def is_in_fallback(self):
        """Return the node's own condition, once it has handled all earlier events."""

        def answers():
            return re.findall(r"In fallback: (yes|no)", self.log.read_text())

        count = len(answers())
        self.send(_ASK)
        async with asyncio.timeout(30):
            while len(answers()) == count:  # noqa: ASYNC110
                await asyncio.sleep(0.02)
        return answers()[-1] == "yes"

    def _wait(self):
        self._wire.join()
        self._events.close()
        return self.process.wait()

    def _switch_relay(self, is_on):
        for emulator in self.powered_by_relay if is_on != self.is_relay_on else ():
            emulator.reset()
            emulator.is_plugged_in = is_on
        self.is_relay_on = is_on

    def freeze(self):
        """Fall silent with the connection open, as when Wi-Fi drops out."""
        self.process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)

    def hold_line_low(self, error=errno.ETIMEDOUT, seconds=0.1):
        """Fail each transfer, by default as an ESP32 does."""
        self.stuck_with, self.seconds_to_fail = error, seconds

    def release_line(self):
        self.stuck_with, self.seconds_to_fail = None, 0

    def on_the_wire(self):
        return [(each.address, each.written, each.read) for each in self.bus.transfers]

    def _check_lines(self):
        if self.stuck_with:
            raise OSError(self.stuck_with, "Stuck")

    def _serve(self, wire):
        with wire, suppress(ConnectionError):
            while request := wire.recv(512):
                wire.send(self._transfer(request[0], request[2:], request[1]))

    def _transfer(self, address, written, count):
        if address == _RELAY and written:
            self._switch_relay(bool(written[0]))
            return bytes(1)
        write, read = i2c_msg.write(address, written), i2c_msg.read(address, count)
        try:
            self._check_lines()
            self.bus.plain(i2c_rdwr_ioctl_data.create(write, *[read] * bool(count)))
        except OSError as error:
            time.sleep(self.seconds_to_fail)
            # A real controller may leave anything in the buffer of a failed read.
            return bytes([error.errno, *[0xEE] * count])
        return bytes([0, *read])
