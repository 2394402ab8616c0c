"""Imports run one way."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

from custom_components import i2c_led

ROOT = Path(i2c_led.__file__).parent
DRIVER = ROOT / "driver"
TESTS = Path(__file__).parents[1]


def imports_of(file):
    """Yield each module that a file imports, relative ones as paths."""
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level:
            folder = file.parents[node.level - 1]
            for name in [node.module] if node.module else (a.name for a in node.names):
                yield folder.joinpath(*name.split("."))
        elif isinstance(node, ast.ImportFrom):
            yield node.module


def imports(folder):
    return [module for file in folder.rglob("*.py") for module in imports_of(file)]


def ours(modules):
    return {module for module in modules if isinstance(module, Path)}


def part(path):
    """Return the folder or the file, directly within the integration, of a module."""
    return path.relative_to(ROOT).parts[0].removesuffix(".py")


def test_no_module_imports_itself_through_others():
    graph = {f.with_suffix(""): ours(imports_of(f)) for f in ROOT.rglob("*.py")}
    assert set(TopologicalSorter(graph).static_order()) >= graph.keys()


def test_no_folder_imports_itself_through_others():
    graph = {}
    for file in ROOT.rglob("*.py"):
        used = {part(module) for module in ours(imports_of(file))} - {part(file)}
        graph.setdefault(part(file), set()).update(used)
    assert set(TopologicalSorter(graph).static_order()) == graph.keys()


def test_storage_knows_only_formats():
    used = {part(module) for module in ours(imports(ROOT / "storage"))}
    assert used <= {"compat", "const", "driver", "storage"}


def test_the_driver_never_imports_home_assistant():
    modules = imports(DRIVER)
    assert "smbus2" in modules
    for module in modules:
        if isinstance(module, Path):
            assert module.is_relative_to(DRIVER)
        else:
            assert not module.startswith(("homeassistant", "custom_components"))


def test_the_emulators_share_nothing_with_the_drivers():
    used = ours(imports(DRIVER / "sim"))
    assert {path for path in used if path.parent != DRIVER / "sim"} == {
        DRIVER / "errors"
    }


def test_tests_share_helpers_only_through_helper_modules():
    assert not [path for path in ours(imports(TESTS)) if path.name.startswith("test_")]
