"""What the driver and the emulators may import."""

import ast
from pathlib import Path

from custom_components.i2c_led import driver

ROOT = Path(driver.__file__).parent


def imports(folder):
    """Yield each module that a folder imports, relative ones as paths."""
    for file in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level:
                yield file.parents[node.level - 1] / (node.module or "")
            elif isinstance(node, ast.ImportFrom):
                yield node.module


def test_the_driver_never_imports_home_assistant():
    modules = list(imports(ROOT))
    assert "smbus2" in modules
    for module in modules:
        if isinstance(module, Path):
            assert module.is_relative_to(ROOT)
        else:
            assert not module.startswith(("homeassistant", "custom_components"))


def test_the_emulators_share_nothing_with_the_drivers():
    ours = {module for module in imports(ROOT / "sim") if isinstance(module, Path)}
    assert {path for path in ours if path.parent != ROOT / "sim"} == {ROOT / "errors"}
