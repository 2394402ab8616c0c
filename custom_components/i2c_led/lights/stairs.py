"""What commands do to a strip that has a walk or a glow, and who wins.

A strip is in one of four modes. `resolve` turns a command into the fields of the next.

| Command | Off | Glowing | Walking | Turned on |
|---|---|---|---|---|
| `walk` | Walking | Walking | The hold restarts | No change |
| A new `glow` | Glowing | Glowing | Kept for later | Kept for later |
| A plain on, or any change by a person | On | On | On | On |
| An automation's brightness or colour | On | Glowing | Walking | On |
| Off | Off | Off | Off | Glowing if a glow is set, or off |
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..driver.render.effects import running_walk
from ..driver.render.fixture import LightState
from ..driver.render.layer import paint
from ..driver.render.light import Light, Part
from ..driver.render.walk import GLOW, STAIRS_EFFECTS, WALK, Glow, Walk

# The fields of a LightState that a command sets, with their new values. A command may
# also have the four keys below, which `resolve` takes out.
type Command = Mapping[str, Any]

# The `Walk` or the `Glow` that an action asks for.
NEW_WALK = "new_walk"
NEW_GLOW = "new_glow"
# True if a person sent the command, or it is a toggle.
BY_PERSON = "by_person"
# True for `light.turn_off`, after which a strip may glow.
MAY_GLOW = "may_glow"

# The fields that clear a light's effect and pattern.
NO_SHAPE: dict[str, Any] = {
    "effect": None,
    "pixels": None,
    "level": None,
    "is_reversed": False,
    "end_glow": 0,
    "end_pixels": 1,
}


def resolve(command: Command, state: LightState, *, is_cut: bool) -> Command:
    """Return the fields that a command sets in this state, or none for no change.

    `is_cut` says that the supply has been cut, so that the strip must not glow.
    """
    fields = dict(command)
    is_by_person, may_glow = fields.pop(BY_PERSON, False), fields.pop(MAY_GLOW, False)
    if walk := fields.pop(NEW_WALK, None):
        return {} if _is_turned_on(state) else _start_walk(walk, fields, state)
    if glow := fields.pop(NEW_GLOW, None):
        return _set_glow(glow, state, is_cut=is_cut)
    if not fields["is_on"]:
        return _turn_off(state, may_glow=may_glow)
    # These two effects come from scenes, which hold no settings of a walk or a glow.
    if fields.get("effect") == WALK:
        return _start_walk(state.walk or Walk(), fields, state)
    if fields.get("effect") == GLOW:
        return _restore_glow(fields, state, is_cut=is_cut)
    if state.effect in STAIRS_EFFECTS and (is_by_person or fields.keys() == {"is_on"}):
        fields = NO_SHAPE | fields
    if "brightness" in fields and (walk := running_walk(state)):
        fields["walk"] = replace(walk, own_brightness=None)
    return fields


def with_walk(light: Light, state: LightState, now: float, *, is_held: bool) -> Light:
    """Return the light in `state`, whose walk goes on from what the LEDs show now."""
    state = light.fixture.valid_state(state)
    assert state.walk is not None
    earlier = running_walk(light.state)
    schedule = earlier.schedule if earlier else None
    if schedule:
        shown = schedule.shares(now, slice(None))
    elif earlier or light.is_fading(now) or _is_turned_on(light.state):
        shown = _shown_shares(light, state, now)
    else:
        shown = [0] * light.fixture.pixel_count
    walk = state.walk.scheduled(shown, now, schedule, is_held=is_held)
    state = replace(state, walk=walk)

    named = Part(0) if earlier else Part.SHAPE
    if state.brightness != light.state.brightness:
        named |= Part.BRIGHTNESS
    if (state.colour, state.kelvin) != (light.state.colour, light.state.kelvin):
        named |= Part.COLOUR
    return light.changed(state, walk.step_seconds if earlier else 0, now, named)


def _is_turned_on(state: LightState) -> bool:
    """Return whether a strip shows something that a walk or a glow must not replace.

    An empty bar does not count. Older stairs blueprints leave one as their glow.
    """
    return state.is_on and state.effect not in STAIRS_EFFECTS and state.level != 0


def _has_glow(state: LightState) -> bool:
    return state.glow is not None and state.glow.is_set


def _start_walk(walk: Walk, fields: Command, state: LightState) -> Command:
    """Return the fields that start a walk. `with_walk` then adds the schedule."""
    running = running_walk(state)
    own_brightness = running.own_brightness if running else None
    if fields.get("brightness", state.brightness) != state.brightness:
        own_brightness = own_brightness or state.brightness
    walk = replace(walk, own_brightness=own_brightness, schedule=None)
    return {**fields, **NO_SHAPE, "effect": WALK, "walk": walk}


def _set_glow(glow: Glow, state: LightState, *, is_cut: bool) -> Command:
    """Return the fields for the action `glow`."""
    if not glow.is_set:
        if not _has_glow(state) and not (state.level == 0 and state.end_glow):
            return {}
        glow = replace(state.glow or glow, is_set=False)
    elif glow == state.glow:
        return {}
    if _is_turned_on(state) or running_walk(state):
        return {"glow": glow}
    is_on = glow.is_set and not is_cut
    return {**NO_SHAPE, "is_on": is_on, "effect": GLOW, "glow": glow}


def _restore_glow(fields: Command, state: LightState, *, is_cut: bool) -> Command:
    """Return the fields for a scene that holds the glow. A running walk goes on."""
    restored = {**fields, "glow": replace(state.glow or Glow(), is_set=True)}
    if not (walk := running_walk(state)):
        return restored | {"is_on": not is_cut}
    if brightness := restored.pop("brightness", None):
        restored["walk"] = replace(walk, own_brightness=brightness)
    return {key: restored[key] for key in restored.keys() - NO_SHAPE.keys()}


def _turn_off(state: LightState, *, may_glow: bool) -> Command:
    """Return the fields for `light.turn_off`, or for a light that starts as off."""
    if state.glow and state.glow.is_set and state.is_on:
        if not may_glow:
            # Ending the glow lets an automation set it again after the start.
            return {"is_on": False, "glow": replace(state.glow, is_set=False)}
        if _is_turned_on(state):
            return {**NO_SHAPE, "is_on": True, "effect": GLOW}
    return {"is_on": False}


def _shown_shares(light: Light, state: LightState, now: float) -> list[float]:
    """Return how bright each pixel is now, as a share of its brightness in `state`."""
    fixture = light.fixture
    size = len(fixture.kind.leds)
    levels = paint([light], max(fixture.channels) + 1, now)
    shown = [levels[channel] for channel in fixture.channels]
    lit = fixture.steady(state)
    shares = []
    for first in range(0, len(lit), size):
        pixel = slice(first, first + size)
        ratio = max(shown[pixel]) / (max(lit[pixel]) or 1)
        shares.append(min(1, ratio ** (1 / fixture.gamma)))
    return shares
