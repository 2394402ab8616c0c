"""Keep a guide's question lit, and know whether its user can have seen it."""

from collections.abc import Sequence
from datetime import datetime
from weakref import WeakValueDictionary

from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.helpers.event import async_call_later
from homeassistant.util.hass_dict import HassKey

from ...const import DOMAIN
from ...driver.bus.adapters import Adapter
from ...driver.guide.question import SLIDE_SECONDS
from ...driver.render.blinker import Blinker
from ...lights.identify import gentle_level
from ..preview import ChipPreview

# A browser that is closed does not end its flow.
_PATIENCE = 600
# Sooner than an entry's poll: after a power cut, a user would take dark for an answer.
_HEAL_SECONDS = 2
_GUIDES = HassKey[WeakValueDictionary[tuple[str, int], "QuestionDisplay"]](
    f"{DOMAIN}_guides"
)


class QuestionDisplay:
    """Shows slides on a lamp. A chip has one at a time."""

    def __init__(self, hass: HomeAssistant, lamp: ChipPreview) -> None:
        """Initialize the projector without lighting anything."""
        self.lamp = lamp
        self._hass = hass
        self._job = HassJob(self._async_look_after, cancel_on_shutdown=True)
        self._cancel_job: CALLBACK_TYPE = lambda: None
        # The chip's outages when the slides went up, or None if they did not.
        self._outages: int | None = None

    async def async_take_over(self, adapter: Adapter, address: int) -> None:
        """End the chip's earlier guide, as one in a tab that was reloaded."""
        guides = self._hass.data.setdefault(_GUIDES, WeakValueDictionary())
        earlier, guides[adapter.key, address] = guides.get((adapter.key, address)), self
        if earlier:
            await earlier.async_close(at_once=True)

    async def async_find_open(self) -> Sequence[int]:
        """Return the outputs that seem to have no LED, or raise BusError."""
        try:
            return await self.lamp.async_find_open()
        finally:
            self._async_look_after_later()

    async def async_show(self, slides: Sequence[Sequence[int]]) -> None:
        """Light channels gently, slide after slide, or raise BusError."""
        self._cancel_job()
        chip, self._outages = self.lamp.chip, None
        level, every = gentle_level(chip), tuple(range(chip.channels))
        pictures = [[level * (c in slide) for c in every] for slide in slides]
        try:
            await self.lamp.async_change_layer(
                lambda _, now: Blinker(every, pictures, now, _PATIENCE, SLIDE_SECONDS)
            )
        finally:
            self._async_look_after_later()
        self._outages = self.lamp.outages

    async def async_was_seen(self, *, as_dark: bool) -> bool:
        """Return whether an answer is about the slides.

        To count as dark, they must have been on a chip that answered all along.
        """
        lamp = self.lamp
        if self._outages is None or not lamp.is_lit:
            return False
        return not as_dark or (
            await lamp.async_heal() and lamp.outages == self._outages
        )

    async def async_close(self, *, at_once: bool = False) -> None:
        """Give the chip back for good."""
        self._cancel_job()
        await self.lamp.async_close(at_once=at_once)

    @callback
    def _async_look_after_later(self) -> None:
        self._cancel_job()
        if not self.lamp.is_closed:
            self._cancel_job = async_call_later(self._hass, _HEAL_SECONDS, self._job)

    async def _async_look_after(self, _: datetime) -> None:
        if self.lamp.is_lit:
            await self.lamp.async_heal()
            self._async_look_after_later()
        else:
            await self.lamp.async_darken()
