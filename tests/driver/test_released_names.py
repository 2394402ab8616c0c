"""Every public name that a release of `driver` had still works.

The fixture has a line for each module, with its names, members and parameters.
"""

import ast
from functools import cache
from importlib import import_module
import inspect
from pathlib import Path
import re

import pytest

DRIVER = "custom_components.i2c_led.driver"
FIXTURE = Path(__file__).parents[1] / "fixtures" / "released_driver_names.txt"
RELEASED = dict(line.split(":") for line in FIXTURE.read_text().splitlines())


@cache
def instance_attributes(cls):
    """Return the attributes that a class or its bases annotate or set on `self`."""
    names = set()
    for base in cls.__mro__:
        if base.__module__.startswith(DRIVER):
            for node in ast.walk(ast.parse(inspect.getsource(base))):
                if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                    names.add(node.attr)
                elif isinstance(node, ast.AnnAssign):
                    names.add(ast.unparse(node.target))
    return names


def works(module, path, parameters):
    name, _, member = path.partition(".")
    if not hasattr(module, name):
        return False
    found = getattr(module, name)
    if member and not hasattr(found, member):
        return member in instance_attributes(found)
    found = getattr(found, member) if member else found
    if not parameters or not callable(found):
        return True
    present = [p for p in inspect.signature(found).parameters if p != "self"]
    return [p for p in present if p in parameters] == parameters


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_module_has_its_names_and_parameters(name):
    module = import_module(f"{DRIVER}.{name}")
    lost = [
        path
        for path, parameters in re.findall(r"([\w.]+)(?:\((.*?)\))?", RELEASED[name])
        if not works(module, path, parameters.split(",") if parameters else [])
    ]
    assert not lost


def test_an_old_member_name_reads_and_writes_the_new_one():
    health = import_module(f"{DRIVER}.health").Health()
    errors = import_module(f"{DRIVER}.errors")
    health.excuse(is_excused=True)
    health.fail(errors.BusError(errors.Cause.NO_ANSWER), 0, is_final=True)
    assert health.outage is None

    log = import_module(f"{DRIVER}.faults").FaultLog()
    log.verdicts = {("open", 1): True}
    assert log.statuses == log.verdicts == {("open", 1): True}
