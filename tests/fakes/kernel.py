"""Linux below the real smbus2: /dev, sysfs and ioctl."""

from contextlib import contextmanager
from dataclasses import replace
import errno
import os
from pathlib import Path
import shutil
import threading
from types import SimpleNamespace
from unittest.mock import patch

from smbus2.smbus2 import I2C_FUNCS, I2C_RDWR, I2C_SLAVE, I2C_SMBUS

from .adapters import PROFILES
from .bus import Bus
from custom_components.i2c_led.driver.bus import adapters, linux


class Kernel:
    def __init__(self, root, clock):
        self.dev = root / "dev"
        self.sysfs = root / "sys/class/i2c-dev"
        self.descriptors = {}
        # The threads that have made a call.
        self.callers = set()
        self._devices = root / "sys/devices"
        self._clock = clock
        self._buses = {}
        self.dev.mkdir()
        self.sysfs.mkdir(parents=True)

    def plug(self, number, profile="bcm2835", *, port=1, serial="", parts=None):
        """Add an adapter. The port is its USB port, if it has one."""
        bus = Bus(PROFILES.get(profile, profile), self._clock)
        bus.parts.update(parts or {})
        node = f"i2c-{number}"
        if bus.profile.is_usb:
            usb = self._devices / f"pci0000:00/0000:00:14.0/usb1/1-{port}"
            # The HID device counts up each time it is plugged in.
            device = usb / f"1-{port}:1.2/0003:04D8:00DD.{number:04X}" / node
            device.mkdir(parents=True, exist_ok=True)
            (usb / "serial").write_text(f"{serial}\n")
        else:
            device = self._devices / f"platform/soc/fe80{number}000.i2c" / node
            device.mkdir(parents=True, exist_ok=True)
        (self.sysfs / node).mkdir()
        name = bus.profile.name.format(number=number)
        (self.sysfs / node / "name").write_text(f"{name}\n")
        (self.sysfs / node / "device").symlink_to(device)
        (self.dev / node).touch()
        bus.path = str(self.dev / node)
        self._buses[node] = bus
        return bus

    def plug_channel(self, number, parent, channel):
        """Add a channel of a multiplexer at 0x70 on another bus."""
        above = Path(parent.path).name
        name = f"{above}-mux (chan_id {channel})"
        bus = self.plug(number, replace(parent.profile, name=name))
        folder = (self.sysfs / above / "device").resolve()
        for part in ("1-0070", f"i2c-{number}"):
            (folder / part).mkdir(exist_ok=True)
        device = self.sysfs / f"i2c-{number}/device"
        device.unlink()
        device.symlink_to(folder / f"i2c-{number}")
        (device / "mux_device").symlink_to(folder / "1-0070")
        return bus

    def move(self, bus, number):
        """Put a bus's wire on another adapter, as on another machine."""
        self.unplug(bus)
        bus.path, bus.is_plugged_in = self.plug(number).path, True
        self._buses[f"i2c-{number}"] = bus
        for file in self.descriptors.values():
            if file.bus is bus:
                file.bus = Bus(bus.profile, self._clock)
                file.bus.is_plugged_in = False

    def unplug(self, bus):
        node = Path(bus.path).name
        bus.is_plugged_in = False
        del self._buses[node]
        (self.dev / node).unlink()
        shutil.rmtree(self.sysfs / node)

    @contextmanager
    def running(self):
        calls = SimpleNamespace(open=self._open, close=self._close, O_RDWR=os.O_RDWR)
        with (
            patch("smbus2.smbus2.ioctl", self._ioctl),
            patch.object(linux, "ioctl", self._ioctl),
            patch("smbus2.smbus2.os", calls),
            patch.multiple(adapters, DEV=self.dev, SYSFS=self.sysfs),
        ):
            yield self

    def _open(self, path, flags):
        self.callers.add(threading.current_thread())
        bus = self._buses.get(Path(path).resolve().name)
        if bus and not bus.is_permitted:
            raise OSError(errno.EACCES, "Permission denied")
        descriptor = os.open(path, flags)
        self.descriptors[descriptor] = SimpleNamespace(bus=bus, address=None)
        return descriptor

    def _close(self, descriptor):
        del self.descriptors[descriptor]
        os.close(descriptor)

    def _ioctl(self, descriptor, request, argument):
        self.callers.add(threading.current_thread())
        file = self.descriptors[descriptor]
        if file.bus is None:
            raise OSError(errno.ENOTTY, "Inappropriate ioctl for device")
        if request == I2C_FUNCS:
            argument.value = file.bus.profile.functions
        elif request == I2C_SLAVE:
            if argument in file.bus.held_by_kernel:
                raise OSError(errno.EBUSY, "Device or resource busy")
            file.address = argument
        elif request == I2C_RDWR:
            file.bus.plain(argument)
        else:
            assert request == I2C_SMBUS
            file.bus.smbus(file.address, argument)
