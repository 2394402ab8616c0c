"""Run a real Home Assistant on loopback, and talk to it as a client does."""

from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, datetime
import json
import os
from pathlib import Path
import secrets
import signal
import socket
import subprocess
import sys
import time
from typing import Any
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener

from homeassistant.components.http import config as http_config

PROJECT = Path(__file__).parents[1]
INTEGRATION = PROJECT / "custom_components/i2c_led"
HOST = "127.0.0.1"
USERNAME = "demo"
# The seconds to wait for anything that should be prompt, even on a busy machine.
PATIENCE = 90

_LAUNCHER = Path(__file__).with_name("loopback_hass.py")
# The first start installs the frontend and more.
_START_TIMEOUT = 900
_STOP_TIMEOUT = 60
_open = build_opener(ProxyHandler({})).open


def wait_for[T](condition: Callable[[], T], timeout: float = PATIENCE) -> T:
    """Return the condition's first true result."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(condition)
        time.sleep(0.2)
    return result


class LiveHomeAssistant:
    """A process with one user, in a folder that starts out empty."""

    def __init__(self, folder: Path, port: int = 0) -> None:
        """Write the configuration. Port 0 picks a free one; a taken one raises."""
        with socket.create_server((HOST, port)) as probe:
            port = probe.getsockname()[1]
        self.folder = folder
        self.url = f"http://{HOST}:{port}"
        self.password = secrets.token_hex(4)
        self.process: subprocess.Popen[bytes] | None = None
        self._token = ""

        (folder / ".storage").mkdir(parents=True)
        (folder / "configuration.yaml").write_text("frontend:\n")
        # An address in YAML is only on trial: after five minutes, Home Assistant
        # would go back to listening on every interface.
        http = http_config.HTTP_STORAGE_SCHEMA(
            {"server_host": HOST, "server_port": port}
        )
        http |= {"created_at": datetime.now(UTC).isoformat()}
        self._store(
            "http",
            {
                "stable": http | {"error": None, "error_message": None},
                "pending": None,
                "yaml_migration_done": True,
            },
            http_config.STORAGE_VERSION,
            http_config.STORAGE_MINOR_VERSION,
        )
        # These steps of the wizard would set up cloud integrations.
        done = ["core_config", "analytics", "integration"]
        self._store("onboarding", {"done": done}, 4)

    @property
    def log(self) -> str:
        """Return all that the process has printed."""
        return (self.folder / "output.log").read_text()

    def link_integration(self) -> None:
        """Use the integration of this checkout."""
        (self.folder / "custom_components").mkdir()
        (self.folder / "custom_components/i2c_led").symlink_to(INTEGRATION)

    def start(self, environment: Mapping[str, str] | None = None) -> None:
        """Start the process, and return once it is running."""
        self.launch(environment)
        wait_for(self._is_running, _START_TIMEOUT)

    def launch(self, environment: Mapping[str, str] | None = None) -> None:
        """Start the process."""
        with (self.folder / "output.log").open("a") as output:
            self.process = subprocess.Popen(
                [sys.executable, "-P", _LAUNCHER, "-c", self.folder],
                cwd=self.folder,
                env={**os.environ, **(environment or {})},
                stdout=output,
                stderr=output,
                start_new_session=True,
            )

    def stop(self, how: signal.Signals = signal.SIGTERM) -> None:
        """End the process."""
        if self.process:
            self.process.send_signal(how)
            try:
                self.process.wait(_STOP_TIMEOUT)
            finally:
                self.process.kill()

    def fetch(
        self, path: str, data: bytes | None = None, method: str | None = None
    ) -> bytes:
        """Send a request, and return the answer's body."""
        headers = {"Authorization": f"Bearer {self._token}"} if self._token else {}
        with _open(Request(self.url + path, data, headers, method=method)) as answer:  # noqa: S310
            return answer.read()

    def api(self, path: str, body: object = None, method: str | None = None) -> Any:
        """Call the REST API."""
        data = None if body is None else json.dumps(body).encode()
        return json.loads(self.fetch(f"/api/{path}", data, method))

    def call(self, action: str, **data: object) -> None:
        """Call an action."""
        self.api(f"services/{action.replace('.', '/')}", data)

    def state(self, entity_id: str) -> str | None:
        """Return an entity's state, if it has one."""
        states = {state["entity_id"]: state["state"] for state in self.api("states")}
        return states.get(entity_id)

    def add_chip(self, device: str, **form: object) -> str:
        """Set up a chip of the simulated board, and return its entry's id."""
        return self.add_entry({"bus": "simulated"}, {"device": device}, form)

    def add_entry(self, *answers: object) -> str:
        """Answer the forms that add the integration, and return the entry's id."""
        return self._run_flow("flow", "i2c_led", answers)["result"]["entry_id"]

    def add_light(self, entry_id: str, **form: object) -> None:
        """Add a light to a chip, and return once the chip is loaded again."""
        self._run_flow("subentries/flow", [entry_id, "light"], [form])
        wait_for(lambda: self._is_loaded(entry_id))

    def set_options(self, entry_id: str, **form: object) -> None:
        """Submit a chip's options, and return once it is loaded again."""
        self._run_flow("options/flow", entry_id, [form])
        wait_for(lambda: self._is_loaded(entry_id))

    def _run_flow(self, path: str, handler: object, answers: Iterable[object]) -> Any:
        flows = f"config/config_entries/{path}"
        result = self.api(flows, {"handler": handler})
        for answer in answers:
            result = self.api(f"{flows}/{result['flow_id']}", answer)
        assert result["type"] == "create_entry", result
        return result

    def _is_loaded(self, entry_id: str) -> bool:
        return any(
            entry["entry_id"] == entry_id and entry["state"] == "loaded"
            for entry in self.api("config/config_entries/entry")
        )

    def _is_running(self) -> bool:
        assert self.process is not None
        if self.process.poll() is not None:
            message = f"Home Assistant ended:\n{self.log}"
            raise RuntimeError(message)
        try:
            self._token = self._token or self._create_user()
            return self.api("config")["state"] == "RUNNING"
        except OSError:
            return False

    def _create_user(self) -> str:
        client = {"client_id": f"{self.url}/"}
        user = {"name": "Demo", "username": USERNAME, "password": self.password}
        code = self.api("onboarding/users", client | user | {"language": "en"})
        grant = client | {"grant_type": "authorization_code", "code": code["auth_code"]}
        tokens = self.fetch("/auth/token", urlencode(grant).encode())
        return json.loads(tokens)["access_token"]

    def _store(self, key: str, data: object, version: int, minor: int = 1) -> None:
        stored = {"key": key, "version": version, "minor_version": minor, "data": data}
        (self.folder / ".storage" / key).write_text(json.dumps(stored))
