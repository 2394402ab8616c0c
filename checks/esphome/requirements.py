"""Print what Home Assistant's ESPHome integration imports, as its manifests pin it.

Left to itself, Home Assistant installs one after another, and so upgrades past pins.
"""

import json
from pathlib import Path

import homeassistant

from . import STOOD_IN


def requirements(domain, seen):
    if domain in seen:
        return
    seen.add(domain)
    folder = Path(homeassistant.__file__).parent / "components" / domain
    manifest = json.loads((folder / "manifest.json").read_text())
    yield from manifest.get("requirements", [])
    for key in ("dependencies", "after_dependencies"):
        for other in manifest.get(key, []):
            yield from requirements(other, seen)


if __name__ == "__main__":
    for pin in requirements("esphome", set()):
        if not pin.replace("-", "_").startswith(STOOD_IN):
            print(pin)  # noqa: T201
