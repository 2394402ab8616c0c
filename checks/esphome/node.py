"""A firmware process, and the wire behind its I2C bus."""

from contextlib import suppress
import signal
import socket
import subprocess
from threading import Thread

import psutil
from smbus2 import i2c_msg
from smbus2.smbus2 import i2c_rdwr_ioctl_data

from tests.fakes.adapters import PROFILES
from tests.fakes.bus import Bus
from tools.firmware import PROGRAMS

HOST = "127.0.0.1"
NAME = "hall-node"


class Node:
    """The chips have their own power, so they outlast each process."""

    def __init__(self, folder, clock):
        # Any adapter of plain I2C will do. This one's ENXIO is ESPHome's "no answer".
        self.bus = Bus(PROFILES["mcp2221"], clock)
        self.bus.path = f"esphome:{NAME}"
        self.bus.hertz = 400_000
        with socket.create_server((HOST, 0)) as probe:
            self.port = probe.getsockname()[1]
        self.process = None
        # Its entry in the ESPHome integration.
        self.entry = None
        self._folder = folder
        self._wire = None

    def plug(self, number):
        """Give the rig its bus, as the faked kernel does."""
        return self.bus

    def start(self, program="bridge"):
        ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            self.process = subprocess.Popen(
                [PROGRAMS / program],
                env={
                    "API_PORT": str(self.port),
                    "BUS_FD": str(theirs.fileno()),
                    "ESPHOME_PREFDIR": str(self._folder),
                },
                pass_fds=[theirs.fileno()],
            )
        self._wire = Thread(target=self._serve, args=[ours], daemon=True)
        self._wire.start()

    def is_listening(self):
        sockets = psutil.Process(self.process.pid).net_connections()
        return any(each.status == psutil.CONN_LISTEN for each in sockets)

    def kill(self):
        self.process.kill()
        self._wire.join()
        assert self.process.wait() == -signal.SIGKILL, "The firmware had crashed"

    def freeze(self):
        """Fall silent with the connection open, as when Wi-Fi drops out."""
        self.process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)

    def _serve(self, wire):
        with wire, suppress(ConnectionError):
            while request := wire.recv(512):
                wire.send(self._transfer(request[0], request[2:], request[1]))

    def _transfer(self, address, written, count):
        write, read = i2c_msg.write(address, written), i2c_msg.read(address, count)
        try:
            self.bus.plain(i2c_rdwr_ioctl_data.create(write, *[read] * bool(count)))
        except OSError as error:
            # A real controller may leave anything in the buffer of a failed read.
            return bytes([error.errno, *[0xEE] * count])
        return bytes([0, *read])
