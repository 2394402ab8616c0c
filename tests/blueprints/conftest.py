"""A blueprint in use, and a time of day that runs with the rig's clock."""

from datetime import datetime, timedelta
import json
from pathlib import Path
import shutil

import pytest

from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from .stairs import FOOT, HEAD, Stairs

BLUEPRINTS = Path(__file__).parents[2] / "blueprints"


@pytest.fixture
async def use(rig, tmp_path):
    rig.hass.config.config_dir = str(tmp_path)
    shutil.copytree(BLUEPRINTS, tmp_path / "blueprints")

    folder = tmp_path / "blueprints/automation/i2c_led"
    shutil.copy(Path(__file__).parents[1] / "fixtures/released_stairs.yaml", folder)

    config = {"automation": []}

    async def use(name, **inputs):
        blueprint = {"path": f"i2c_led/{name}.yaml", "input": inputs}
        config["automation"].append({"use_blueprint": blueprint})
        (tmp_path / "configuration.yaml").write_text(json.dumps(config))
        if len(config["automation"]) > 1:
            await rig.call("automation.reload")
        assert await async_setup_component(rig.hass, "automation", config)
        await rig.hass.async_block_till_done()
        assert {x.state for x in rig.hass.states.async_all("automation")} == {"on"}

    yield use
    await rig.call("automation.turn_off", "all")


class Calendar:
    """The time of day, which runs with the rig's clock."""

    def __init__(self, rig, freezer):
        self._rig, self._freezer = rig, freezer
        self.set("2026-12-21 06:58")

    def set(self, text):
        zone = dt_util.get_default_time_zone()
        moment = datetime.fromisoformat(text).replace(tzinfo=zone)
        self._origin = dt_util.as_utc(moment) - timedelta(seconds=self._rig.clock.now())
        self.follow()

    def follow(self):
        self._freezer.move_to(self._origin + timedelta(seconds=self._rig.clock.now()))

    def _seconds_to(self, time):
        moment = datetime.combine(dt_util.now(), dt_util.parse_time(time))
        return (moment - dt_util.now().replace(tzinfo=None)).total_seconds() % 86400

    async def run_to(self, time):
        await self._rig.wait(self._seconds_to(time))

    def skip_to(self, time):
        """Leave out whole minutes, so that timers still fire on the minute."""
        self._origin += timedelta(minutes=self._seconds_to(time) // 60)
        self.follow()


@pytest.fixture
async def calendar(rig, freezer, monkeypatch):
    calendar, jump = Calendar(rig, freezer), rig.clock._jump

    def jump_together(deadline):
        is_a_workers = jump(deadline)
        calendar.follow()
        return is_a_workers

    monkeypatch.setattr(rig.clock, "_jump", jump_together)
    return calendar


@pytest.fixture
def build_stairs(rig, use, freezer):
    """Stop the time of day, by which a busy machine would seem to skip steps."""

    async def build_stairs(blueprint="stairs", **inputs):
        strip = await rig.add(layout="strip")
        rig.hass.states.async_set("sun.sun", "below_horizon")
        ends = {"light": strip.light, "first_sensor": FOOT, "last_sensor": HEAD}
        await use(blueprint, **ends | inputs)
        return Stairs(rig, strip)

    return build_stairs
