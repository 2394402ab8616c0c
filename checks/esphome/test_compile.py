"""As much of a build for an ESP as can be made without its toolchain."""

import subprocess

import pytest

from tools.firmware import COMPONENT, PROJECT

pytestmark = pytest.mark.static

# On an ESP32, the 32-bit integers are longs. These take the place of glibc's types.
ESP32_INTEGERS = """
#define _BITS_STDINT_INTN_H
#define _BITS_STDINT_UINTN_H
typedef signed char int8_t; typedef unsigned char uint8_t;
typedef short int16_t; typedef unsigned short uint16_t;
typedef long int32_t; typedef unsigned long uint32_t;
typedef long long int64_t; typedef unsigned long long uint64_t;
"""
PLAIN = ("player.cpp", "row_table.cpp", "fallback.cpp", "storage.cpp")


def ask_compiler(option):
    return subprocess.check_output(["g++", option], text=True).strip()


@pytest.mark.parametrize("board", ["ESP32", "ESP8266"])
def test_the_plain_code_suits_32_bits_and_the_ram_bound(tmp_path, board):
    """The headers assert that the component stays within an ESP8266's 9 KB."""
    if not (machine := ask_compiler("-print-multiarch")).startswith("x86_64"):
        pytest.skip("Only a compiler for x86-64 has -m32")
    # The 64-bit headers serve for checking syntax, and lack only this file.
    (tmp_path / "gnu").mkdir()
    (tmp_path / "gnu/stubs-32.h").touch()
    source = tmp_path / "all.cpp"
    source.write_text(
        (ESP32_INTEGERS if board == "ESP32" else "")
        + "".join(f'#include "{name}"\n' for name in PLAIN)
    )
    system = f"/usr/include/{machine}"
    folders = (tmp_path, system, f"{system}/c++/{ask_compiler('-dumpversion')}")
    subprocess.check_call(
        [
            *("g++", "-std=gnu++20", "-m32", "-fsyntax-only", f"-DUSE_{board}"),
            *("-Wall", "-Wextra", "-Werror"),
            *(f"-isystem{folder}" for folder in folders),
            *("-I", COMPONENT, "-I", PROJECT / "checks/esphome/fuzz", source),
        ]
    )
