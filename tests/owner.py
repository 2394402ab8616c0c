"""Somebody who knows nothing of the wiring, and answers the guide truthfully."""

from homeassistant.data_entry_flow import FlowResultType

# A slide lasts this long.
SLIDE = 0.7
SEGMENTS = [*"abcdefg", "dp"]


class Owner:
    """Looks at a board. `leds` has the place and the colour of each wired output."""

    def __init__(self, rig, chip, leds, wish="lights"):
        self.rig = rig
        self.chip = chip
        self.leds = leds
        self.wish = wish
        self.forms = []

    @property
    def steps(self):
        return [form["step_id"].removeprefix("guide_") for form in self.forms]

    async def walk(self, flows, result, limit=200):
        while result["type"] is FlowResultType.FORM and len(self.steps) < limit:
            assert not result["errors"]
            self.forms.append(result)
            answer = await getattr(self, f"on_{self.steps[-1]}")(result)
            result = await self.rig.answer(flows, result, answer)
        return result

    def seen(self):
        return {self.leds[output] for output in self.chip.lit() if output in self.leds}

    async def film(self, result):
        """Return what each slide of a round shows."""
        slides = []
        await self.rig.wait(SLIDE / 2)
        for _ in range(int(result["description_placeholders"]["count"])):
            slides.append(self.seen())
            await self.rig.wait(SLIDE)
        return slides

    def whole_led(self, place):
        return {led for led in self.leds.values() if led[0] == place}

    async def on_unused(self, result):
        [field] = result["data_schema"].schema
        return {"unused": field.description["suggested_value"]}

    async def on_colour(self, _):
        first, *others = {colour for _, colour in self.seen()} or {"nothing"}
        return {"answer": "mixed" if others else first}

    on_group = on_colour

    async def on_chase(self, result):
        places = sorted({place for place, _ in self.leds.values()})
        is_right = await self.film(result) == [*map(self.whole_led, places)]
        return {"answer": self.wish if is_right else "wrong"}

    async def on_pixel(self, _):
        if not (seen := self.seen()):
            return {"answer": "nothing"}
        place = min(seen)[0]
        is_right = seen == self.whole_led(place)
        return {"answer": "one_led" if is_right else "wrong", "number": place}

    async def on_output(self, _):
        [(place, colour)] = self.seen() or [(1, "nothing")]
        return {"answer": colour, "number": place}

    async def on_replace(self, _):
        return {}


class DisplayOwner(Owner):
    """`leds` has the digit and the segment of each LED."""

    async def on_face(self, _):
        digits, segments = ({led[part] for led in self.seen()} for part in (0, 1))
        is_matrix = "row1" in {segment for _, segment in self.leds.values()}
        answer = "column" if is_matrix else "digit_14" if len(segments) > 8 else "digit"
        if len(digits) != 1:
            answer = ("row" if is_matrix else "same_segment") if digits else "nothing"
        return {"answer": answer, "number": max(self.leds.values())[0]}

    async def on_digit(self, _):
        return {"number": min(self.seen(), default=[0])[0]}

    async def on_segment(self, _):
        return {"answer": min(self.seen(), default=(0, "nothing"))[1]}

    async def on_digits(self, result):
        return await self._in_order(result, 0, range(1, 17))

    async def on_segments(self, result):
        return await self._in_order(result, 1, self.wish)

    async def _in_order(self, result, part, order):
        slides = [{led[part] for led in slide} for slide in await self.film(result)]
        is_right = slides == [{name} for name in order][: len(slides)]
        return {"answer": "right" if is_right else "wrong"}


async def open_listing(rig, chip):
    """Open the list of lamps, for a new chip or for one that has an entry."""
    if not chip.entry:
        return await rig.guide(chip, layout="listed")
    flows, handler = (
        rig.hass.config_entries.subentries,
        (chip.entry.entry_id, "listing"),
    )
    return flows, await flows.async_init(handler, context={"source": "user"})


async def listing_forms(rig):
    """Return each form of the list of lamps, with the flow that has its texts."""
    chip = rig.wire("is31fl3236", bus := rig.kernel.plug(3))
    flows, new = await open_listing(rig, chip)
    chip.entry = (await rig.answer(flows, new, {"lamps": "2 RGB"}))["result"]
    flows, again = await open_listing(rig, chip)
    replace = await rig.answer(flows, again, {"lamps": "1 RGB"})
    rig.kernel.unplug(bus)
    return [("config", new), ("listing", again), ("listing", replace)]
