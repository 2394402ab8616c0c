"""Put the project's GitHub address into every file that names it."""

# This runs on any python3, with nothing installed.

import argparse
from collections.abc import Iterator
import json
from pathlib import Path
import re

PROJECT = Path(__file__).resolve().parents[1]
_MANIFEST = PROJECT / "custom_components/i2c_led/manifest.json"
_NOT_OURS = re.compile(r"build|dist|__pycache__|\.(?!github$).*")
_ADDRESS = re.compile(
    r"(?:https://github\.com/|git@github\.com:)?"
    r"([A-Za-z0-9][A-Za-z0-9-]{0,38})(?:/(\w[\w.-]{0,99}?))?(?:\.git)?/?",
    re.ASCII,
)
# How an account and a repository stand in a link, in ESPHome's YAML and in a button.
_SPELLINGS = (
    "github.com/{}/{}",
    "github://{}/{}",
    "github.com%2F{}%2F{}",
    "owner={}&repository={}",
)
_UNTIL_PUBLISHED = re.compile(r" ?<!-- until published -->.*?<!-- end -->", re.DOTALL)
_NO_OWNER_YET = re.compile(r"(integration-owner:)\n +status: todo\n +comment: .*")
_LINK_IN_CODE = re.compile(
    r'^(\w+) = (?:\(\n +)?("https://\S+")(?:\n\))?$', re.MULTILINE
)
_LINE_LENGTH = 88


def _parse(text: str) -> tuple[str, str]:
    if not (match := _ADDRESS.fullmatch(text)):
        message = f"{text!r} is not a GitHub account, or account/repository"
        raise argparse.ArgumentTypeError(message)
    return match[1], match[2] or "i2c_led"


def _files(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if not path.is_symlink() and not _NOT_OURS.fullmatch(path.name):
            yield from _files(path) if path.is_dir() else [path]


def _formatted(link: re.Match[str]) -> str:
    """Break a line as ruff would, or a longer name would fail the first lint."""
    line, alone = f"{link[1]} = {link[2]}", f"    {link[2]}"
    return (
        f"{link[1]} = (\n{alone}\n)" if len(alone) <= _LINE_LENGTH < len(line) else line
    )


def _renamed(path: Path, text: str, old: tuple[str, str], new: tuple[str, str]) -> str:
    for spelling in _SPELLINGS:
        whole = re.escape(spelling.format(*old)) + r"(?![\w-])"
        text = re.sub(whole, spelling.format(*new), text)
    if path == _MANIFEST:
        return text.replace(f'"@{old[0]}"', f'"@{new[0]}"')
    if path.suffix == ".py":
        return _LINK_IN_CODE.sub(_formatted, text)
    if path.name == "quality_scale.yaml":
        return _NO_OWNER_YET.sub(r"\1 done", text)
    return _UNTIL_PUBLISHED.sub("", text) if path.suffix == ".md" else text


def main() -> None:
    """Replace the address that the manifest has, so that a fork can run this again."""
    parser = argparse.ArgumentParser("scripts/name-repository", description=__doc__)
    parser.add_argument("address", type=_parse, metavar="ACCOUNT[/REPOSITORY]")
    new = parser.parse_args().address
    old = _parse(json.loads(_MANIFEST.read_bytes())["documentation"])
    for path in _files(PROJECT):
        try:
            before = path.read_bytes().decode()
        except UnicodeDecodeError:
            continue
        if (after := _renamed(path, before, old, new)) != before:
            path.write_bytes(after.encode())
            print(f"Changed {path.relative_to(PROJECT)}")
    print("The project is at https://github.com/{}/{}".format(*new))


if __name__ == "__main__":
    main()
