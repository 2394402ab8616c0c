"""The component's parser and queue, against a model and under sanitizers."""

from pathlib import Path
import subprocess

import pytest

from tools.firmware import COMPONENT

pytestmark = pytest.mark.static

SEEDS = 40
REFUSALS = ("too_long", "malformed", "out_of_step", "not_allowed", "bad_time", "full")


def test_the_player_does_what_the_protocol_says(tmp_path):
    program = tmp_path / "fuzz"
    sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    compiler = ["g++", "-std=gnu++20", "-O1", "-D_GLIBCXX_ASSERTIONS", *sanitizers]
    sources = [Path(__file__).parent / "fuzz/fuzz.cpp", COMPONENT / "player.cpp"]
    subprocess.check_call([*compiler, "-I", COMPONENT, *sources, "-o", program])

    report = subprocess.check_output([program, str(SEEDS)], text=True)
    met = {key: int(count) for key, count in map(str.split, report.splitlines())}
    assert all(met.get(outcome, 0) > 50 for outcome in (*REFUSALS, *"0nsx-.")), met
    assert met["wrapped"] > SEEDS / 2
    assert met["bytes"] <= 8192
