"""Wi-Fi's delays, between Home Assistant and a node on loopback."""

from contextlib import contextmanager, suppress
from queue import SimpleQueue
import random
import socket
from threading import Thread
import time

from .node import HOST


def _spawn(target, *arguments):
    Thread(target=target, args=arguments, daemon=True).start()


def _receive(source, parcels, link, is_to_node):
    dice = random.Random(is_to_node)
    with suppress(OSError):
        while data := source.recv(65536):
            now = time.monotonic()
            parcels.put((now + link(dice, now, is_to_node=is_to_node), data))
    parcels.put(None)


def _carry(source, sink, link, is_to_node):
    """Pass data on in its order, as TCP does."""
    sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    parcels = SimpleQueue()
    _spawn(_receive, source, parcels, link, is_to_node)
    with sink, suppress(OSError):
        for arrival, data in iter(parcels.get, None):
            time.sleep(max(0, arrival - time.monotonic()))
            sink.sendall(data)
        sink.shutdown(socket.SHUT_RDWR)


@contextmanager
def delaying(node, link):
    """Yield a port that leads to a node by way of a link."""

    def accept():
        with suppress(OSError):
            while True:
                near, _ = server.accept()
                far = socket.create_connection((HOST, node.port))
                _spawn(_carry, near, far, link, True)
                _spawn(_carry, far, near, link, False)

    with socket.create_server((HOST, 0)) as server:
        _spawn(accept)
        try:
            yield server.getsockname()[1]
        finally:
            server.shutdown(socket.SHUT_RDWR)
