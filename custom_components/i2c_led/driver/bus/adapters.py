"""List Linux's I2C adapters, and recognise an adapter whose number has changed."""

from dataclasses import dataclass, field, replace
import os
from pathlib import Path
import re
import stat

from ..errors import BusError, Cause

DEV = Path("/dev")
SYSFS = Path("/sys/class/i2c-dev")
_I2C_MAJOR = 89

_BUS_NAME = re.compile(r"i2c-(\d+)")
_USB_INTERFACE = re.compile(r"\d+-([\d.]+:\d+\.\d+)")
# The parts of an adapter's name that change when it is plugged in again.
_UNSTABLE_NAME_PARTS = re.compile(
    r" on hidraw\d+| at bus \d+ device \d+|^i2c-\d+-(?=mux)"
    r"|(?<=^dln2-i2c)-\d+-[\d.]+:\d+\.\d+"
)
_INTERNAL_NAMES = re.compile(
    r"^(SMBus|i915|AMDGPU|NVIDIA|nvkm|AUX|DPMST)|HDMI|DDC"
    r"|(fef0[49]500|107d5082[08]0)\.i2c|i2c@7e805000"
)


@dataclass(frozen=True)
class Adapter:
    """A bus, with the details that identify it. Without sysfs, the name is empty."""

    path: str
    name: str
    # Where the adapter is attached, such as its controller or its USB port.
    location: str
    serial: str = ""
    # For a multiplexer's channel, the names of its parent adapters.
    parents: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        """Remove the changing parts from the name, which may be a stored name."""
        object.__setattr__(self, "name", _UNSTABLE_NAME_PARTS.sub("", self.name))

    @property
    def key(self) -> str:
        """Return an identifier that depends neither on the boot nor on the path."""
        return f"{self.name}@{self.location}"

    def matches(self, other: Adapter) -> bool:
        """Return whether `other` is this bus. If we know no serial, any matches."""
        return self.key == other.key and (
            self.serial == other.serial or not self.serial
        )

    def shares_serial_with(self, other: Adapter) -> bool:
        """Return whether both adapters have the same name and serial number."""
        return bool(self.serial) and (
            (self.name, self.serial) == (other.name, other.serial)
        )

    @property
    def is_internal(self) -> bool:
        """Return whether this bus serves the machine's own memory or screens."""
        return _INTERNAL_NAMES.search(self.name) is not None


def list_adapters() -> list[Adapter]:
    """Return the buses that have a device file, sorted by number."""
    numbered = sorted(
        (int(match[1]), path)
        for path in DEV.glob("i2c-*")
        if (match := _BUS_NAME.fullmatch(path.name))
    )
    return [_describe(str(path), number) for number, path in numbered]


def list_unmapped() -> list[Adapter]:
    """Return the buses that the kernel has and /dev lacks, as in a container."""
    return [
        _describe(str(DEV / folder.name), int(match[1]))
        for folder in sorted(SYSFS.glob("i2c-*"))
        if (match := _BUS_NAME.fullmatch(folder.name))
        and not (DEV / folder.name).exists()
    ]


def adapter_at(path: str) -> Adapter:
    """Return the adapter that a path leads to now."""
    try:
        status = Path(path).stat()
    except PermissionError as error:
        raise BusError(Cause.NO_PERMISSION) from error
    except (OSError, ValueError) as error:
        raise BusError(Cause.BUS_GONE) from error
    if stat.S_ISCHR(status.st_mode) and os.major(status.st_rdev) != _I2C_MAJOR:
        # Opening another kind of device can do harm: it would start a watchdog.
        raise BusError(Cause.NOT_A_BUS)
    match = _BUS_NAME.fullmatch(Path(path).resolve().name)
    return _describe(path, int(match[1]) if match else None)


def remember_adapter(path: str) -> Adapter:
    """Return the adapter at a path, in the form that an entry should store."""
    adapter = adapter_at(path)
    if len(_with_serial_of(adapter)) > 1:
        # Two adapters share this serial number, so it cannot identify either.
        return replace(adapter, serial="")
    return adapter


def find_adapter(known: Adapter) -> Adapter:
    """Return a stored adapter with its current path. Its location must be unchanged."""
    try:
        if known.matches(adapter := adapter_at(known.path)):
            return replace(known, path=adapter.path)
    except BusError as error:
        if error.cause is Cause.NO_PERMISSION:
            raise
    found = [adapter for adapter in list_adapters() if known.matches(adapter)]
    if len(found) != 1:
        raise BusError(Cause.BUS_GONE)
    return replace(known, path=found[0].path)


def follow_adapter(known: Adapter) -> Adapter:
    """Return a stored adapter, even in another USB port if its serial is unique."""
    try:
        return find_adapter(known)
    except BusError:
        moved = _with_serial_of(known)
        if len(moved) != 1:
            raise
        return moved[0]


def _with_serial_of(known: Adapter) -> list[Adapter]:
    if not known.serial:
        return []
    return [adapter for adapter in list_adapters() if known.shares_serial_with(adapter)]


def _describe(path: str, number: int | None) -> Adapter:
    """Return the adapter with a bus number, as sysfs describes it."""
    file = Path(path)
    if file.is_char_device():
        # A container can rename the file, but the minor number is still the bus's.
        number = os.minor(file.stat().st_rdev)
    folder = SYSFS / f"i2c-{number}"
    if not (name := _read(folder / "name")):
        return Adapter(path, "", str(file.resolve()))
    device = (folder / "device").resolve()
    location, serial = _locate(device) if device.exists() else (folder.name, "")
    if (mux := device / "mux_device").exists():
        location += f"/mux-{mux.resolve().name.partition('-')[2]}"
    parent_buses = [p.name for p in device.parents if _BUS_NAME.fullmatch(p.name)]
    parents = tuple(_read(SYSFS / parent / "name") for parent in parent_buses)
    return Adapter(path, name, location, serial, parents)


def _locate(device: Path) -> tuple[str, str]:
    """Return where an adapter is attached, and its serial number.

    The location leaves out the numbers that change at a boot or when plugging in.
    """
    for parent in device.parents:
        if port := _USB_INTERFACE.fullmatch(parent.name):
            hub = next(p for p in parent.parents if re.fullmatch(r"usb\d+", p.name))
            return f"{hub.parent.name}/usb-{port[1]}", _read(parent.parent / "serial")
    # Only the controller's name is used, as its parents change between kernel releases.
    return next(p.name for p in device.parents if not _BUS_NAME.fullmatch(p.name)), ""


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""
