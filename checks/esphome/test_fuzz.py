"""The component's plain C++, against a model and under sanitizers."""

from pathlib import Path
import subprocess

import pytest

from tools.firmware import COMPONENT

pytestmark = pytest.mark.static

SEEDS = 40
REFUSALS = ("too_long", "malformed", "out_of_step", "not_allowed", "bad_time", "full")


def fuzz(folder, name, sources, *options):
    """Build and run a fuzzer, and return how often it met each outcome."""
    program, fuzzers = folder / name, Path(__file__).parent / "fuzz"
    sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    compiler = ["g++", "-std=gnu++20", "-D_GLIBCXX_ASSERTIONS", *sanitizers, *options]
    # As one source, the standard headers are parsed only once.
    included = [f"-include{COMPONENT / source}.cpp" for source in sources]
    paths = ["-I", COMPONENT, "-I", fuzzers, fuzzers / f"{name}.cpp"]
    subprocess.check_call([*compiler, *included, *paths, "-o", program])
    report = subprocess.check_output([program, str(SEEDS)], text=True)
    return {key: int(count) for key, count in map(str.split, report.splitlines())}


def test_the_player_does_what_the_protocol_says(tmp_path):
    met = fuzz(tmp_path, "fuzz", ["player"], "-O1")
    assert all(met.get(outcome, 0) > 50 for outcome in (*REFUSALS, *"0nsx-.")), met
    assert met["wrapped"] > SEEDS / 2
    assert met["bytes"] <= 8192


@pytest.mark.parametrize("board", ["ESP32", "ESP8266"])
def test_only_whole_and_current_rows_are_played(tmp_path, board):
    sources = ["player", "row_table", "fallback", "storage"]
    met = fuzz(tmp_path, "fuzz_fallback", sources, f"-DUSE_{board}")
    refusals = ("malformed", "not_allowed", "full")
    others = ("stored", "writes", "stood", "damaged", "cut_old", "cut_new", "cut_none")
    assert all(met.get(outcome, 0) > 3 for outcome in (*refusals, *others)), met
