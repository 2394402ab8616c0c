"""Our manifests under the Marketplace's own validators."""

import json
import tomllib

from homeassistant.components.marketplace.utils import validate

from tools.live import INTEGRATION, PROJECT


def test_hacs_json():
    hacs = json.loads((PROJECT / "hacs.json").read_text())
    assert "name" in hacs
    for key, value in hacs.items():
        assert validate.REPOSITORY_MANIFEST_VALUES[key](value) == value


def test_manifest():
    manifest = json.loads((INTEGRATION / "manifest.json").read_text())
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]
    for key, validator in validate.INTEGRATION_MANIFEST_VALUES.items():
        assert validator(manifest[key]) == manifest[key]
    assert validate.VALID_DOMAIN.match(manifest["domain"])
    assert validate.valid_version(manifest["version"]) == project["version"]
    assert manifest["requirements"] == project["dependencies"] == ["smbus2>=0.6.0"]
    assert {"documentation", "issue_tracker"} <= manifest.keys()
