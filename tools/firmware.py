"""Build the nodes in checks/esphome/firmware as Linux programs.

Usage: python -m tools.firmware CACHE, with ESPHome and g++ on the path.
"""

from concurrent.futures import ThreadPoolExecutor
import hashlib
import os
from pathlib import Path
import subprocess
import sys
from tempfile import TemporaryDirectory

PROJECT = Path(__file__).parents[1]
NODES = PROJECT / "checks/esphome/firmware"
PROGRAMS = PROJECT / "build/firmware"

# ESPHome's own build would download ArduinoJson. A stray index ends the program.
_COMPILER = [
    "g++",
    "-std=gnu++20",
    "-DUSE_HOST",
    "-DESPHOME_LOG_LEVEL=ESPHOME_LOG_LEVEL_DEBUG",
    "-D_GLIBCXX_ASSERTIONS",
]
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


def compile_esphome(sources: Path, cache: Path) -> list[Path]:
    """Return the objects of ESPHome itself, which are slow to make, so are kept."""
    shared = sorted(path for path in sources.rglob("*.*") if path.name not in _OWN)
    digest = hashlib.sha256(subprocess.check_output([*_COMPILER, "--version"]))
    digest.update(" ".join(_COMPILER).encode())
    for path in (*shared, NODES / "ArduinoJson.h"):
        digest.update(path.read_bytes())
    folder = cache / digest.hexdigest()[:16]
    folder.mkdir(parents=True, exist_ok=True)

    def compile_one(source: Path) -> Path:
        target = folder / "-".join(source.relative_to(sources).with_suffix(".o").parts)
        if not target.exists():
            unfinished = target.with_suffix(f".{os.getpid()}")
            _run_compiler(sources, "-c", source, "-o", unfinished)
            unfinished.rename(target)
        return target

    with ThreadPoolExecutor(os.process_cpu_count()) as pool:
        return list(pool.map(compile_one, (s for s in shared if s.suffix == ".cpp")))


def build(node: Path, cache: Path) -> None:
    """Make one program, with the shim that keeps it on loopback."""
    with TemporaryDirectory() as scratch:
        sources = generate(node, Path(scratch))
        _run_compiler(
            sources,
            *(path for name in _OWN for path in sources.rglob(name)),
            NODES / "shim.cpp",
            *compile_esphome(sources, cache),
            "-Wl,--wrap=bind,--wrap=ioctl",
            "-o",
            PROGRAMS / node.stem,
        )


def _run_compiler(sources: Path, *arguments: str | Path) -> None:
    subprocess.check_call(["nice", *_COMPILER, "-I", sources, "-I", NODES, *arguments])


if __name__ == "__main__":
    PROGRAMS.mkdir(parents=True, exist_ok=True)
    for yaml in sorted(NODES.glob("*.yaml")):
        print(f"Building {yaml.stem}", file=sys.stderr)
        build(yaml, Path(sys.argv[1]))
