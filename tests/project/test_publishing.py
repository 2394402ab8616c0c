"""From a copy of the project to a release, as the manual describes it."""

import json
import os
from pathlib import Path
import re
import shutil
import subprocess
from urllib.parse import unquote
from zipfile import ZipFile

import pytest

from homeassistant.util.yaml import load_yaml_dict

PROJECT = Path(__file__).parents[2]
INTEGRATION = "custom_components/i2c_led"
MANIFEST = json.loads((PROJECT / INTEGRATION / "manifest.json").read_text())
HOME = MANIFEST["documentation"]


def run(copy, command, **environment):
    return subprocess.run(
        ["bash", "-ec", command],
        cwd=copy,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.fixture
def copy(tmp_path):
    litter = shutil.ignore_patterns(
        ".git",
        ".coverage.*",
        *(PROJECT / ".gitignore").read_text().replace("/", "").split(),
    )
    copy = shutil.copytree(PROJECT, tmp_path / "copy", ignore=litter)
    assert run(copy, "git init -q && git add -A").returncode == 0
    return copy


def test_one_script_names_the_repository(copy):
    for typed in ("'two words'", "a/b/c", ""):
        assert run(copy, f"scripts/name-repository {typed}").returncode == 2
    assert not run(copy, "git diff").stdout

    for typed, address in (
        ("first-try", "first-try/i2c_led"),
        ("https://github.com/some-one/ha-leds.git", "some-one/ha-leds"),
    ):
        assert run(copy, f"scripts/name-repository {typed}").returncode == 0
        manifest = json.loads((copy / INTEGRATION / "manifest.json").read_text())
        assert manifest["documentation"] == f"https://github.com/{address}"
    assert manifest["codeowners"] == ["@some-one"]
    placeholder = "owner".upper()
    stale = rf"(\b|%2F){placeholder}\b|first-try|some-one(/|%2F)i2c_led|not published"
    left = run(copy, f"git grep -IE '{stale}' -- . ':!*/{Path(__file__).name}'")
    assert left.stdout + left.stderr == ""
    assert "owner=some-one&repository=ha-leds&" in (copy / "README.md").read_text()
    rules = load_yaml_dict(copy / INTEGRATION / "quality_scale.yaml")["rules"]
    assert rules["integration-owner"] == "done"


def test_a_tag_makes_the_release_that_hacs_installs(copy, tmp_path):
    """Run the workflow's commands, with a `gh` that only notes what it is asked."""
    workflow = load_yaml_dict(copy / ".github/workflows/release.yml")
    steps = "\n".join(s.get("run", "") for s in workflow["jobs"]["release"]["steps"])
    gh = 'gh() { echo "gh $*"; [[ $2 != view ]]; }\n'
    run(copy, "git -c user.name=A -c user.email=a@example.org commit -qm All")

    wrong = run(copy, gh + steps, GITHUB_REF_NAME="v0.0.1")
    assert wrong.returncode == 1
    assert "gh release" not in wrong.stdout

    tag = f"v{MANIFEST['version']}"
    name = json.loads((copy / "hacs.json").read_text())["filename"]
    right = run(copy, gh + steps, GITHUB_REF_NAME=tag)
    assert f"gh release create {tag} dist/{name} " in right.stdout
    with ZipFile(copy / "dist" / name) as archive:
        assert json.loads(archive.read("manifest.json")) == MANIFEST


def test_each_blueprint_has_its_source_and_a_button():
    page = (PROJECT / "docs/blueprints.md").read_text()
    buttons = set(map(unquote, re.findall(r"blueprint_url=([^)\s]+)", page)))
    for path in PROJECT.glob("blueprints/*/*/*.yaml"):
        source = load_yaml_dict(path)["blueprint"]["source_url"]
        assert source == f"{HOME}/blob/main/{path.relative_to(PROJECT)}"
        buttons.remove(source)
    assert not buttons
