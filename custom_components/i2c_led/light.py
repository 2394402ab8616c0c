"""Light entities: lights, strips, a display's brightness and its indicator LEDs."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import reduce
from typing import Any, cast, override

from homeassistant.components.light import (
    ATTR_EFFECT_LIST,
    ATTR_FLASH,
    ATTR_TRANSITION,
    EFFECT_OFF,
    FLASH_LONG,
    FLASH_SHORT,
    ColorMode,
    LightEntity,
    LightEntityFeature,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .compat import LIGHT_ENTITY_HANDLES_TOGGLE, EntityWithWriteContext
from .const import CONF_TRANSITION, LAYER_DISPLAY, LOGGER
from .coordinator import I2cLedConfigEntry, I2cLedCoordinator
from .displays.messages import message_attributes
from .driver.render.effects import effects_for, running_walk
from .driver.render.fixture import Kind, LightState
from .driver.render.light import Light, Part
from .driver.render.walk import GLOW
from .entity import I2cLedEntity
from .lights.commands import (
    apply_command,
    async_shared_start,
    describe_effect,
    read_turn_on,
)
from .lights.stairs import (
    BY_PERSON,
    MAY_GLOW,
    NEW_GLOW,
    NEW_WALK,
    NO_SHAPE,
    Command,
    with_walk,
)
from .lights.walk_follower import WalkFollower, is_held
from .texts import translate_input_errors

# Commands must arrive together to share a frame. The pipeline keeps them in order.
PARALLEL_UPDATES = 0

_COLOR_MODES = {
    Kind.SINGLE: ColorMode.BRIGHTNESS,
    Kind.CCT: ColorMode.COLOR_TEMP,
    Kind.RGB: ColorMode.RGB,
    Kind.RGBW: ColorMode.RGBW,
    Kind.RGBWW: ColorMode.RGBWW,
}
_FLASH_SECONDS = {FLASH_SHORT: 1, FLASH_LONG: 10}
# During a fade of more seconds than this, `brightness_step` starts from the brightness
# that the LEDs show. During a shorter fade it starts from the target, so steps add up.
_LONG_FADE = 2

ATTR_PIXEL_COUNT = "pixel_count"
# Tells an automation that the action which turned a display on also set its brightness.
ATTR_TURNED_ON_WITH_BRIGHTNESS = "turned_on_with_brightness"


async def async_setup_entry(
    hass: HomeAssistant,
    entry: I2cLedConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up a light for each subentry, and one for a display or a join."""
    coordinator = entry.runtime_data
    for subentry_id in coordinator.own_lights:
        is_indicator = subentry_id and coordinator.config.panel
        light = (IndicatorLight if is_indicator else I2cLedLight)(
            coordinator, subentry_id
        )
        async_add_entities([light], config_subentry_id=subentry_id)
        if light.fixture.pixel_count > 1:
            # A walk must end even if its entity is disabled, so the entry owns this.
            follower = WalkFollower(coordinator, light.layer_key)
            entry.async_on_unload(follower.async_close)


class I2cLedLight(I2cLedEntity[I2cLedCoordinator], EntityWithWriteContext, LightEntity):
    """A light whose state is the target of its fade, and not each frame of the fade."""

    _attr_name = None
    _attr_supported_features = (
        LightEntityFeature.EFFECT
        | LightEntityFeature.FLASH
        | LightEntityFeature.TRANSITION
    )
    _unrecorded_attributes = frozenset({ATTR_PIXEL_COUNT})
    # Home Assistant reads `brightness` both to publish the state and to add a step to
    # it. This is True while it does the former, or decides on a toggle.
    _reports_target = False
    _was_turned_on_with_brightness = False
    # True from the start of a toggle of a glowing strip until its command is made. The
    # strip then counts as off, so that the toggle turns it fully on.
    _toggles_glow = False

    def __init__(self, coordinator: I2cLedCoordinator, subentry_id: str | None) -> None:
        """Initialize the light of a subentry, or else that of a display or a join."""
        super().__init__(coordinator, "light", subentry_id)
        self.layer_key = coordinator.layer_of(subentry_id)
        self.fixture = fixture = coordinator.config.fixtures[self.layer_key]
        self._transition: float = coordinator.config.options[CONF_TRANSITION]
        self._mode = _COLOR_MODES[fixture.kind]
        self._attr_supported_color_modes = {self._mode}
        if fixture.kind.has_colour:
            self._attr_supported_color_modes.add(ColorMode.COLOR_TEMP)
        warmest, coldest = fixture.kelvin_range
        self._attr_min_color_temp_kelvin = warmest
        self._attr_max_color_temp_kelvin = coldest
        self._attr_effect_list = self._effects = [EFFECT_OFF, *effects_for(fixture)]
        # Home Assistant has no device classes for lights. These two are ours, because
        # a blueprint's entity picker can filter by nothing else.
        if self.layer_key == LAYER_DISPLAY:
            self._attr_device_class = "display"
        elif fixture.pixel_count > 1:
            self._attr_device_class = "strip"
        # The commands that the pipeline has not committed yet.
        self._pending: list[Command] = []
        # A committed layer, and its state after all pending commands. Without this
        # cache, each command of a burst would replay all the commands before it.
        self._cached_target: tuple[Light, LightState] | None = None

    @property
    def _layer(self) -> Light:
        return cast("Light", self.coordinator.pipeline.layers[self.layer_key])

    @property
    def _target(self) -> LightState:
        """Return the state after the pending commands, which steps and toggles need."""
        layer = self._layer
        if not self._pending:
            return layer.state
        if not self._cached_target or self._cached_target[0] is not layer:
            self._cached_target = layer, reduce(self._after, self._pending, layer.state)
        return self._cached_target[1]

    def _after(self, state: LightState, command: Command) -> LightState:
        """Return the state that a command leads to."""
        return self.fixture.valid_state(self._apply(command, state)[0])

    def _apply(self, command: Command, state: LightState) -> tuple[LightState, Part]:
        is_cut = self.coordinator.pipeline.is_cut
        return apply_command(command, state, self.fixture, is_cut=is_cut)

    @property
    def _step_origin(self) -> int | None:
        """Return the brightness that a long fade shows, for a step to start from."""
        if self._reports_target or self._pending:
            return None
        return self._layer.brightness_in_fade(self.coordinator.clock.now(), _LONG_FADE)

    @contextmanager
    def _reporting_target(self) -> Iterator[None]:
        self._reports_target = True
        try:
            yield
        finally:
            self._reports_target = False

    @contextmanager
    @override
    def writing_state(self) -> Iterator[None]:
        """Hide the pending commands, so that only the committed state is published."""
        pending, self._pending = self._pending, []
        try:
            with self._reporting_target():
                yield
        finally:
            # An automation that the new state triggers may have sent a command already.
            if self._pending:
                self._cached_target = None
            pending += self._pending
            self._pending = pending

    @property
    @override
    def is_on(self) -> bool:
        if self._toggles_glow:
            return False
        if not LIGHT_ENTITY_HANDLES_TOGGLE and self._target.effect == GLOW:
            # Any read may be for a toggle, so only the published state is on.
            return self._reports_target
        # A light that is fading to off takes a step from the brightness that it shows.
        is_fading = LIGHT_ENTITY_HANDLES_TOGGLE and bool(self._step_origin)
        return self._target.is_on or is_fading

    @property
    @override
    def brightness(self) -> int:
        return self._step_origin or self._target.brightness

    @property
    @override
    def color_mode(self) -> ColorMode:
        return ColorMode.COLOR_TEMP if self._target.kelvin else self._mode

    @property
    @override
    def color_temp_kelvin(self) -> int | None:
        return self._target.kelvin

    @property
    @override
    def rgb_color(self) -> Any:
        """Return a value for each LED of a pixel, whichever colour mode asks."""
        return self._target.colour

    rgbw_color = rgbww_color = rgb_color

    @property
    @override
    def effect(self) -> str:
        return describe_effect(self._target)

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any]:
        attributes: dict[str, Any] = {}
        if (count := self.fixture.pixel_count) > 1:
            attributes[ATTR_PIXEL_COUNT] = count
        if self._was_turned_on_with_brightness and self.layer_key == LAYER_DISPLAY:
            attributes[ATTR_TURNED_ON_WITH_BRIGHTNESS] = True
        if self.layer_key == LAYER_DISPLAY:
            attributes |= message_attributes(self.coordinator.pipeline.layers)
        # The frontend shows only an effect that is in the list, so a pattern is added.
        # Changing `effect_list` itself would write the entity registry each time.
        if self.is_on and self.effect not in self._effects:
            attributes[ATTR_EFFECT_LIST] = [*self._effects, self.effect]
        return attributes

    @translate_input_errors
    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        is_toggle, self._toggles_glow = self._toggles_glow, False
        has_pixels = self.layer_key != LAYER_DISPLAY
        command = read_turn_on(self.fixture, kwargs, has_pixels=has_pixels)
        if ATTR_FLASH in kwargs:
            await self._async_flash(kwargs[ATTR_FLASH], command)
            return
        if is_toggle or (self._context and self._context.user_id):
            command = {**command, BY_PERSON: True}
        await self._async_change(kwargs.get(ATTR_TRANSITION), command)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        self._toggles_glow = False
        command = {"is_on": False, MAY_GLOW: True}
        await self._async_change(kwargs.get(ATTR_TRANSITION), command)
        if ATTR_FLASH in kwargs:
            await self._async_flash(kwargs[ATTR_FLASH], {"is_on": True})

    @override
    async def async_toggle(self, **kwargs: Any) -> None:
        self._toggles_glow = self._target.effect == GLOW
        try:
            with self._reporting_target():
                await super().async_toggle(**kwargs)
        finally:
            self._toggles_glow = False

    async def async_stop_fade(self) -> None:
        """Hold the light where its fade has got to."""
        if self._pending or self._layer.is_fading(self.coordinator.clock.now()):
            await self.coordinator.async_change_layer(
                self.layer_key, Light.with_fades_stopped
            )
            self.async_write_ha_state()

    async def async_command_stairs(self, command: Command) -> None:
        """Start a walk or set the glow. A call that changes nothing sends nothing."""
        after = self._after(self._target, command)
        is_walking = NEW_WALK in command and running_walk(after)
        if self._pending or is_walking or after != self._target:
            await self._async_change(None, command)

    async def async_show_pattern(
        self, transition: float | None, **pattern: Any
    ) -> None:
        """Turn on with a colour for each pixel, or with a bar."""
        await self._async_change(transition, {"is_on": True, **NO_SHAPE, **pattern})

    async def _async_change(self, transition: float | None, command: Command) -> None:
        """Fade to the state that a command asks for, and publish the new state."""
        LOGGER.debug("%s: %s with transition %s", self.entity_id, command, transition)
        seconds = self._transition if transition is None else transition
        before = self._target
        is_turning_on = command["is_on"] and not before.is_on
        if command["is_on"] != before.is_on:
            self._was_turned_on_with_brightness = "brightness" in command
        effect_start = None
        if effect := command.get("effect", is_turning_on and before.effect):
            target = replace(before, effect=effect)
            effect_start = async_shared_start(self.hass, self._layer, target)

        pipeline = self.coordinator.pipeline
        was_cut, expected = pipeline.is_cut, self._apply(command, before)

        def change(light: Light, now: float) -> Light:
            # Usually nothing has changed since the call, and its result still holds.
            state, named = expected
            if light.state is not before or pipeline.is_cut != was_cut:
                state, named = self._apply(command, light.state)
            if (walk := running_walk(state)) and not walk.schedule:
                return with_walk(light, state, now, is_held=is_held(self.hass, walk))
            if NEW_GLOW in command:
                # A glow must not cut a slow fade to off short.
                left = light.seconds_to_go_out(now)
                return light.changed(state, max(seconds, left), now, named)
            if not named and transition is not None:
                # A command with only a transition retimes every fade that is running.
                named = Part.ALL
            start = effect_start
            if effect and state.speed != before.speed:
                # A scene has set the speed in the same batch as the effect.
                start = async_shared_start(self.hass, light, state)
            return light.changed(state, seconds, now, named, start)

        after = self.fixture.valid_state(expected[0])
        # Neither a glow nor a walk that changes nothing may undo a cut of the supply.
        is_ignored = NEW_WALK in command and not running_walk(after)
        respects_cut = is_ignored or NEW_GLOW in command or after.effect == GLOW
        self._pending.append(command)
        self._cached_target = self._layer, after
        try:
            await self.coordinator.async_change_layer(
                self.layer_key, change, respects_cut=respects_cut
            )
        finally:
            self._pending.remove(command)
            self._cached_target = None
        self.async_write_ha_state()

    async def _async_flash(self, length: str, command: Command) -> None:
        def flash(light: Light, now: float) -> Light:
            look, _ = apply_command(command, light.state, self.fixture)
            return light.flashing(look, _FLASH_SECONDS[length], now)

        await self.coordinator.async_change_layer(self.layer_key, flash)


class IndicatorLight(I2cLedLight):
    """A single LED that is wired to a display chip. It has no brightness of its own."""

    _attr_supported_features = LightEntityFeature.FLASH

    def __init__(self, coordinator: I2cLedCoordinator, subentry_id: str | None) -> None:
        """Initialize the indicator."""
        super().__init__(coordinator, subentry_id)
        self._transition = 0
        self._mode = ColorMode.ONOFF
        self._attr_supported_color_modes = {ColorMode.ONOFF}
