"""Boot a kernel with i2c-stub, and run checks/kernel in it."""

from collections.abc import Iterator
import lzma
from pathlib import Path
import re
import stat
import subprocess
import sys
from tempfile import NamedTemporaryFile

PROJECT = Path(__file__).parents[1]

_MODULES = ("virtio_pci", "9pnet_virtio", "9p", "i2c-dev", "i2c-stub")
# The stub takes ten at most.
_CHIPS = "0x23,0x25,0x26,0x38,0x3a,0x3c,0x40,0x42,0x54,0x71"
_PASSED = "kernel checks passed"
_TIMEOUT = 900
_INIT = f"""#!/busybox sh
/busybox mkdir /bin /guest
/busybox --install -s /bin
for module in /*.ko; do
  case $module in
    *i2c_stub*) insmod $module chip_addr={_CHIPS};;
    *) insmod $module;;
  esac
done
mount -t 9p -o trans=virtio,ro,cache=loose,msize=512000 guest /guest
mount -t 9p -o trans=virtio,ro,cache=loose,msize=512000 project /guest/usr/src
mount -t devtmpfs dev /guest/dev
mount -t proc proc /guest/proc
mount -t sysfs sys /guest/sys
mount -t tmpfs tmp /guest/tmp
export PATH=/usr/sbin:/usr/bin:/bin PYTHONPYCACHEPREFIX=/tmp
export PYTHONPATH=/usr/src/.venvs/kernel/lib/python3.14/site-packages
uname -r
chroot /guest python3.14 -m pytest -v --color=no /usr/src/checks/kernel &&
  echo {_PASSED}
poweroff -f
"""


def load_order(boot: Path) -> dict[str, bytes]:
    """Return each module after those that it needs. Built-in ones have no file."""
    files = {
        path.name.partition(".")[0].replace("-", "_"): path
        for path in (boot / "usr/lib/modules").rglob("*.ko.xz")
    }
    ordered: dict[str, bytes] = {}

    def add(name: str) -> None:
        name = name.replace("-", "_")
        if name in files and name not in ordered:
            code = lzma.decompress(files[name].read_bytes())
            for needed in re.findall(rb"\0depends=([\w,-]*)\0", code)[0].split(b","):
                add(needed.decode())
            ordered[name] = code

    for module in _MODULES:
        add(module)
    return ordered


def archive(files: dict[str, bytes]) -> Iterator[bytes]:
    """Yield an initramfs: a cpio archive in the "newc" format."""
    for inode, (name, data) in enumerate({**files, "TRAILER!!!": b""}.items(), 1):
        fields = (inode, stat.S_IFREG | 0o755, 0, 0, 1, 0, len(data), 0, 0, 0, 0)
        header = "".join(f"{field:08x}" for field in (*fields, len(name) + 1, 0))
        for part in (f"070701{header}{name}\0".encode(), data):
            yield part + bytes(-len(part) % 4)


def main() -> int:
    """Return 0 if the checks passed."""
    root = Path(sys.argv[1])
    boot, qemu = root / "boot", root / "qemu/usr"
    files = {"init": _INIT.encode(), "busybox": (boot / "usr/bin/busybox").read_bytes()}
    for index, (name, code) in enumerate(load_order(boot).items()):
        files[f"{index:02}_{name}.ko"] = code
    loader = next(qemu.glob("lib/*/ld-linux*.so.*"))

    with NamedTemporaryFile() as initramfs:
        initramfs.writelines(archive(files))
        initramfs.flush()
        command = [
            *(loader, "--library-path", loader.parent, qemu / "bin/qemu-system-x86_64"),
            *("-L", qemu / "share/qemu", "-L", qemu / "share/seabios"),
            *("-m", "1024", "-nic", "none", "-nodefaults", "-no-reboot"),
            *("-display", "none", "-serial", "stdio"),
            *("-kernel", next(boot.glob("boot/vmlinuz-*")), "-initrd", initramfs.name),
            *("-append", "console=ttyS0 quiet panic=-1"),
        ]
        for tag, folder in (("guest", root / "guest"), ("project", PROJECT)):
            share = f"local,path={folder},mount_tag={tag},security_model=none"
            command += ["-virtfs", f"{share},readonly=on,multidevs=remap"]
        output = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            env={"QEMU_MODULE_DIR": str(loader.parent / "qemu")},
            timeout=_TIMEOUT,
            check=True,
        ).stdout.decode(errors="replace")
    print(output)
    return _PASSED not in output


if __name__ == "__main__":
    sys.exit(main())
