"""Build the nodes in checks/esphome/firmware as Linux programs.

Usage: python -m tools.firmware CACHE, with ESPHome and g++ on the path.
"""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
import hashlib
from importlib.metadata import version
import os
from pathlib import Path
import subprocess
import sys
from tempfile import TemporaryDirectory

PROJECT = Path(__file__).parents[1]
NODES = PROJECT / "checks/esphome/firmware"
COMPONENT = PROJECT / "esphome/components/i2c_led"
PROGRAMS = PROJECT / "build/firmware"

# The first has all that the others have, so its build of ESPHome serves them too.
_NAMES = (
    "relay",
    "buttons",
    "component",
    "renamed",
    "bridge",
    "released",
    "no_package",
)
# ESPHome's own build would download ArduinoJson. A stray index ends the program.
_COMPILER = [
    "g++",
    "-std=gnu++20",
    "-DUSE_HOST",
    "-DESPHOME_LOG_LEVEL=ESPHOME_LOG_LEVEL_DEBUG",
    "-D_GLIBCXX_ASSERTIONS",
]
# What nearly every source includes. Parsing it only once halves the build.
_COMMON = "".join(
    f'#include "esphome/core/{name}.h"\n' for name in ("application", "automation")
)
# The only sources that differ between our nodes.
_OWN = ("main.cpp", "build_info_data.cpp")


def generate(node: Path, scratch: Path) -> Path:
    """Have ESPHome write a node's C++, and return the folder that holds it."""
    settings = {"ESPHOME_DATA_DIR": str(scratch), "ESPHOME_NOGITIGNORE": "1"}
    subprocess.check_call(
        ["esphome", "--quiet", "compile", "--only-generate", node],
        env=os.environ | settings,
    )
    [sources] = scratch.glob("build/*/src")
    return sources


def build(cache: Path, scratch: Path, pool: ThreadPoolExecutor) -> None:
    """Make every program, with the shim that keeps it on loopback."""
    trees = list(pool.map(lambda n: generate(NODES / f"{n}.yaml", scratch / n), _NAMES))
    sources, common = trees[0], scratch / "common.h"
    compiler = [*_COMPILER, "-I", sources, "-I", NODES]
    common.write_text(_COMMON)
    subprocess.check_call([*compiler, common])
    compiler += ["-include", common]

    def compile_into(folder: Path, source: Path) -> Path:
        target = folder / f"{source.parent.name}-{source.stem}.o"
        if not target.exists():
            unfinished = target.with_suffix(f".{os.getpid()}")
            subprocess.check_call([*compiler, "-c", source, "-o", unfinished])
            unfinished.rename(target)
        return target

    # ESPHome's objects are slow to make and seldom change, so they are kept.
    ours = sorted((sources / "esphome/components" / COMPONENT.name).iterdir())
    theirs = sorted(
        p for p in sources.rglob("*.*") if p not in ours and p.name not in _OWN
    )
    kept = cache / _digest([*theirs, NODES / "ArduinoJson.h"])
    kept.mkdir(parents=True, exist_ok=True)
    objects = [
        *pool.map(partial(compile_into, kept), _code(theirs)),
        *pool.map(partial(compile_into, scratch), _code([*ours, NODES / "shim.cpp"])),
    ]

    def link(name: str, tree: Path) -> None:
        # Away from their own tree, they include the shared one's headers.
        own = [next(tree.rglob(file)).copy_into(scratch / name) for file in _OWN]
        wraps = "-Wl,--wrap=bind,--wrap=ioctl"
        subprocess.check_call([*compiler, *own, *objects, wraps, "-o", PROGRAMS / name])

    list(pool.map(link, _NAMES, trees))


def _code(files: Iterable[Path]) -> list[Path]:
    return [file for file in files if file.suffix == ".cpp"]


def _digest(files: Iterable[Path]) -> str:
    digest = hashlib.sha256(subprocess.check_output([*_COMPILER, "--version"]))
    digest.update(" ".join([*_COMPILER, version("esphome")]).encode())
    for file in files:
        digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


def main(cache: Path) -> None:
    """Build the programs, unless nothing that goes into them has changed."""
    folders = (NODES, COMPONENT, PROJECT / "esphome")
    files = sorted(file for folder in folders for file in folder.glob("[!.]*.*"))
    stamp = PROGRAMS / f"{_digest([*files, Path(__file__)])}.stamp"
    if stamp.exists():
        return
    print("Building the firmware", file=sys.stderr)
    PROGRAMS.mkdir(parents=True, exist_ok=True)
    for stale in PROGRAMS.iterdir():
        stale.unlink()
    cores = os.process_cpu_count()
    with TemporaryDirectory() as scratch, ThreadPoolExecutor(cores) as pool:
        build(cache, Path(scratch), pool)
    stamp.touch()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
