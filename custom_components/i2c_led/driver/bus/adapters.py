"""List Linux's I2C adapters, and know one again after its number has changed."""

from dataclasses import dataclass, field, replace
import os
from pathlib import Path
import re
import stat

from ..errors import BusError, Cause

DEV = Path("/dev")
SYSFS = Path("/sys/class/i2c-dev")
_I2C_MAJOR = 89

_NODE = re.compile(r"i2c-(\d+)")
_USB_INTERFACE = re.compile(r"\d+-([\d.]+:\d+\.\d+)")
# Parts of a name that change when the adapter is plugged in again.
_PASSING = re.compile(
    r" on hidraw\d+| at bus \d+ device \d+|^i2c-\d+-(?=mux)"
    r"|(?<=^dln2-i2c)-\d+-[\d.]+:\d+\.\d+"
)
_INTERNAL = re.compile(
    r"^(SMBus|i915|AMDGPU|NVIDIA|nvkm|AUX|DPMST)|HDMI|DDC"
    r"|(fef0[49]500|107d5082[08]0)\.i2c|i2c@7e805000"
)


@dataclass(frozen=True)
class Adapter:
    """A bus, and what tells it from others. Without sysfs it has no name."""

    path: str
    name: str
    location: str
    serial: str = ""
    # The names of the adapters above a multiplexer's channel.
    parents: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        """Keep only what lasts of the name, be it the kernel's or a stored one."""
        object.__setattr__(self, "name", _PASSING.sub("", self.name))

    @property
    def key(self) -> str:
        """Return what stays the same across boots, whichever path leads here."""
        return f"{self.name}@{self.location}"

    def matches(self, other: Adapter) -> bool:
        """Return whether both are one bus. Without a serial number, any fits."""
        return self.key == other.key and (
            self.serial == other.serial or not self.serial
        )

    def shares_serial_with(self, other: Adapter) -> bool:
        """Return whether both are of one make, and have one serial number."""
        return bool(self.serial) and (
            (self.name, self.serial) == (other.name, other.serial)
        )

    @property
    def is_internal(self) -> bool:
        """Return whether this bus serves the machine's own memory or screens."""
        return _INTERNAL.search(self.name) is not None


def list_adapters() -> list[Adapter]:
    """Return the buses that have a device file, by number."""
    numbered = sorted(
        (int(match[1]), path)
        for path in DEV.glob("i2c-*")
        if (match := _NODE.fullmatch(path.name))
    )
    return [_describe(str(path), number) for number, path in numbered]


def list_unmapped() -> list[Adapter]:
    """Return the buses that the kernel has and /dev lacks, as in a container."""
    return [
        _describe(str(DEV / folder.name), int(match[1]))
        for folder in sorted(SYSFS.glob("i2c-*"))
        if (match := _NODE.fullmatch(folder.name)) and not (DEV / folder.name).exists()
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
        # Merely opening another device can do harm: a watchdog starts counting.
        raise BusError(Cause.NOT_A_BUS)
    match = _NODE.fullmatch(Path(path).resolve().name)
    return _describe(path, int(match[1]) if match else None)


def remember_adapter(path: str) -> Adapter:
    """Return what to store about the adapter at a path."""
    adapter = adapter_at(path)
    if len(_with_serial_of(adapter)) > 1:
        # A serial number that its twin shares would lead us to the twin.
        return replace(adapter, serial="")
    return adapter


def find_adapter(known: Adapter) -> Adapter:
    """Return a known adapter, in the same place but under any number."""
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
    """Return a known adapter even in another USB port, if it is surely the same."""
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
    node = Path(path)
    if node.is_char_device():
        # A container can map a bus under another name; the minor number holds.
        number = os.minor(node.stat().st_rdev)
    folder = SYSFS / f"i2c-{number}"
    if not (name := _read(folder / "name")):
        return Adapter(path, "", str(node.resolve()))
    device = (folder / "device").resolve()
    location, serial = _locate(device) if device.exists() else (folder.name, "")
    if (mux := device / "mux_device").exists():
        location += f"/mux-{mux.resolve().name.partition('-')[2]}"
    above = [p.name for p in device.parents if _NODE.fullmatch(p.name)]
    parents = tuple(_read(SYSFS / parent / "name") for parent in above)
    return Adapter(path, name, location, serial, parents)


def _locate(device: Path) -> tuple[str, str]:
    """Return where an adapter is attached, free of counters, and its serial number."""
    for parent in device.parents:
        if port := _USB_INTERFACE.fullmatch(parent.name):
            hub = next(p for p in parent.parents if re.fullmatch(r"usb\d+", p.name))
            return f"{hub.parent.name}/usb-{port[1]}", _read(parent.parent / "serial")
    # The controller alone: the folders above it change between kernel releases.
    return next(p.name for p in device.parents if not _NODE.fullmatch(p.name)), ""


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""
