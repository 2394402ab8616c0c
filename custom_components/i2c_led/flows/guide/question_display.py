"""Keep the guide's current question lit, and tell whether the user could see it."""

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

# How many seconds a question stays lit. Closing the browser does not end a flow.
_QUESTION_TIMEOUT = 600
# The chip is polled more often than an entry would poll it. After a power cut the
# question must return quickly, or the user would answer that nothing is lit.
_POLL_SECONDS = 2
# The display of each chip's running guide, by the chip's bus and address.
_DISPLAYS = HassKey[WeakValueDictionary[tuple[str, int], "QuestionDisplay"]](
    f"{DOMAIN}_guides"
)


class QuestionDisplay:
    """Shows a question's slides as a preview. A chip has one such display at a time."""

    def __init__(self, hass: HomeAssistant, preview: ChipPreview) -> None:
        """Initialize the display without lighting anything."""
        self.preview = preview
        self._hass = hass
        self._poll_job = HassJob(self._async_poll, cancel_on_shutdown=True)
        self._cancel_poll: CALLBACK_TYPE = lambda: None
        # The chip's count of outages when the question was lit, or None if that failed.
        self._outages_when_lit: int | None = None

    async def async_take_over(self, adapter: Adapter, address: int) -> None:
        """End any other guide on this chip, such as one left by a reloaded tab."""
        displays = self._hass.data.setdefault(_DISPLAYS, WeakValueDictionary())
        earlier = displays.get((adapter.key, address))
        displays[adapter.key, address] = self
        if earlier:
            await earlier.async_close(no_wait=True)

    async def async_find_open_outputs(self) -> Sequence[int]:
        """Return the outputs on which the chip detects no LED, or raise BusError."""
        try:
            return await self.preview.async_find_open_outputs()
        finally:
            self._async_schedule_poll()

    async def async_show(self, slides: Sequence[Sequence[int]]) -> None:
        """Light each slide's channels in turn at a low level, or raise BusError."""
        self._cancel_poll()
        chip, self._outages_when_lit = self.preview.chip, None
        level, channels = gentle_level(chip), tuple(range(chip.channels))
        levels = [
            [level * (channel in slide) for channel in channels] for slide in slides
        ]
        try:
            await self.preview.async_change_layer(
                lambda _, now: Blinker(
                    channels, levels, now, _QUESTION_TIMEOUT, SLIDE_SECONDS
                )
            )
        finally:
            self._async_schedule_poll()
        self._outages_when_lit = self.preview.outages

    async def async_was_seen(self, *, may_mean_dark: bool) -> bool:
        """Return whether the question was lit when the user answered it.

        A chip without power is dark too. So an answer that `may_mean_dark` only counts
        if the chip answers now, and has had no outage since the question was lit.
        """
        preview = self.preview
        if self._outages_when_lit is None or not preview.is_lit:
            return False
        return not may_mean_dark or (
            await preview.async_poll() and preview.outages == self._outages_when_lit
        )

    async def async_close(self, *, no_wait: bool = False) -> None:
        """Stop polling, and close the preview."""
        self._cancel_poll()
        await self.preview.async_close(no_wait=no_wait)

    @callback
    def _async_schedule_poll(self) -> None:
        self._cancel_poll()
        if not self.preview.is_closed:
            self._cancel_poll = async_call_later(
                self._hass, _POLL_SECONDS, self._poll_job
            )

    async def _async_poll(self, _: datetime) -> None:
        """Poll the chip while the question is lit, and release the chip afterwards."""
        if self.preview.is_lit:
            await self.preview.async_poll()
            self._async_schedule_poll()
        else:
            await self.preview.async_darken()
