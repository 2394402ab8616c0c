"""What a test can see of one chip."""

from homeassistant.helpers import entity_registry as er

from .datasheets import DATASHEETS, GROUND_MA, SEVEN_SEGMENTS


class Chip:
    """An emulator on a bus, and its entry once it has one."""

    def __init__(self, hass, model, emulator, bus, address):
        self.model = model
        self.emulator = emulator
        self.bus = bus
        self.address = address
        self.entry = None
        # The supply less the LEDs' voltage, if the chip's heat is to be checked.
        self.volts_across = None
        self._hass = hass

    @property
    def name(self):
        return self.entry.title.split()[0]

    def entities(self, domain=None):
        registry = er.async_get(self._hass)
        return [
            entity.entity_id
            for entity in er.async_entries_for_config_entry(
                registry, self.entry.entry_id
            )
            if domain in (None, entity.domain) and not entity.disabled
        ]

    def entity(self, key):
        """Return the first entity whose unique id ends in a key."""
        registry = er.async_get(self._hass)
        return next(
            entity_id
            for entity_id in self.entities()
            if registry.async_get(entity_id).unique_id.endswith(f"_{key}")
        )

    @property
    def lights(self):
        return self.entities("light")

    @property
    def light(self):
        return self.lights[0]

    def ma(self, *outputs):
        """Return the average current of some outputs, or of all."""
        currents = self.emulator.milliamps()
        return [currents[output] for output in outputs or currents]

    def lit(self):
        return [output for output, ma in self.emulator.milliamps().items() if ma]

    def watch(self):
        """Return a list that gains all currents after each byte from now on."""
        pictures = [self.ma()]

        def watcher(address):
            if address == self.address:
                pictures.append(self.ma())

        self.bus.watchers.append(watcher)
        return pictures

    def grids(self, count=16):
        """Return the lit SEG pins of a display's GRID pins, or bytes of its RAM."""
        lit = self.lit()
        return [
            sum(1 << bit for bit in range(8) if grid * 8 + bit + 1 in lit)
            for grid in range(count)
        ]

    def digits(self, count=4):
        if self.model == "ht16k33":
            # Adafruit's board, whose third common is the colon's.
            return read_digits(self.grids()[byte] for byte in (0, 2, 6, 8))
        return read_digits(self.grids(count))

    def check_ratings(self):
        drive = self.emulator.drive()
        sheet, total = DATASHEETS[self.model], sum(peak * duty for peak, duty in drive)
        assert max(drive)[0] <= sheet.rated_ma + 1e-6
        assert total <= GROUND_MA
        if sheet.rated_mw and self.volts_across:
            assert total * self.volts_across <= sheet.rated_mw


def read_digits(cells):
    return "".join(SEVEN_SEGMENTS[cell & 0x7F] + "." * (cell >> 7) for cell in cells)
