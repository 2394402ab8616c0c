"""No mishap may be taken for silicon that disagrees, and diagnostics always work."""

from homeassistant.helpers.json import json_dumps

from .machine import Machine
from custom_components.i2c_led.diagnostics import async_get_config_entry_diagnostics


class WithDiagnostics(Machine):
    def steps(self):
        return super().steps() | {self.download_diagnostics: 0.5}

    async def download_diagnostics(self, chip):
        report = await async_get_config_entry_diagnostics(self.rig.hass, chip.entry)
        assert 0 < len(report["transfers"]) <= 200
        assert "02:00:00" not in json_dumps(report)

    async def step(self):
        await super().step()
        assert "registers_differ" not in self.rig.issues()
