"""Read what a scene asks of a display, since a scene skips whatever already matches.

Setting Text shows the text. But a scene that holds Content shows that content, whatever
text it also holds. Home Assistant skips Content if it already matches, so all that
arrives is a call to Text, which looks like any other. This file therefore reads each
scene as it is activated, and notes exactly which call the scene is about to make.

A scene also skips a light that is on only for a message, and that light must stay on.
"""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import voluptuous as vol

from homeassistant.const import (
    ATTR_DOMAIN,
    ATTR_SERVICE,
    ATTR_SERVICE_DATA,
    CONF_ENTITIES,
    EVENT_CALL_SERVICE,
    SERVICE_TURN_ON,
    STATE_ON,
    STATE_UNAVAILABLE,
    Platform,
)
from homeassistant.core import (
    CALLBACK_TYPE,
    Context,
    Event,
    HomeAssistant,
    State,
    callback,
)
from homeassistant.helpers import config_validation as cv, entity_registry as er
from homeassistant.helpers.target import (
    TargetSelection,
    async_extract_referenced_entity_ids,
)

from ..compat import applied_scene_states, stored_scene_states
from ..const import DOMAIN
from .messages import ATTR_WOKEN

# The states that a scene holds, by their entity IDs.
type Scene = Mapping[str, State]

_SERVICE_APPLY = "apply"
_TARGET = vol.Schema(cv.ENTITY_SERVICE_FIELDS, extra=vol.REMOVE_EXTRA)
# A scene that is refused never makes its call, so old notes must drop out.
_MAX_EXPECTED_CALLS = 16


class SceneCalls:
    """The calls that scenes with a display's Content are about to make to its Text."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        """Initialize the list for the display of a config entry."""
        self._hass = hass
        self._entry_id = entry_id
        # The ID of the scene's context, and the text, of each call.
        self._expected: deque[tuple[str, str]] = deque(maxlen=_MAX_EXPECTED_CALLS)

    @callback
    def async_listen(self) -> CALLBACK_TYPE:
        """Read the scenes that are activated, until the returned function is called."""
        return async_listen_for_scenes(self._hass, self._async_read_scene)

    def take(self, context: Context, text: str) -> bool:
        """Return whether a call to Text is one that a scene was expected to make.

        Each expected call counts once. A script shares its context with the scenes that
        it activates, and may set the same text afterwards.
        """
        if is_expected := (context.id, text) in self._expected:
            self._expected.remove((context.id, text))
        return is_expected

    @callback
    def _async_read_scene(self, scene: Scene, context: Context) -> None:
        find = er.async_get(self._hass).async_get_entity_id
        content_id = find(Platform.SELECT, DOMAIN, f"{self._entry_id}_content")
        text_id = find(Platform.TEXT, DOMAIN, f"{self._entry_id}_text") or ""
        current = self._hass.states.get(text_id)
        if not current or current.state == STATE_UNAVAILABLE:
            return
        # A scene makes no call for a text that already matches.
        text = scene.get(text_id, current).state
        if content_id in scene and text != current.state:
            self._expected.append((context.id, text))


@callback
def async_listen_for_scenes(
    hass: HomeAssistant, listener: Callable[[Scene, Context], None]
) -> CALLBACK_TYPE:
    """Tell a listener of each scene that is activated, before the scene's own calls."""

    @callback
    def read(event: Event) -> None:
        for scene in _scenes_of(hass, event.data):
            listener(scene, event.context)

    return hass.bus.async_listen(
        EVENT_CALL_SERVICE, read, event_filter=_activates_scenes
    )


@callback
def async_has_display_on(hass: HomeAssistant, scene: Scene, entry_id: str) -> bool:
    """Return whether a scene has a display on, and not as a snapshot of a message."""
    find = er.async_get(hass).async_get_entity_id
    light = scene.get(find(Platform.LIGHT, DOMAIN, f"{entry_id}_light") or "")
    if light is None or light.attributes.get(ATTR_WOKEN):
        return False
    return light.state == STATE_ON


@callback
def _activates_scenes(call: Mapping[str, Any]) -> bool:
    return call[ATTR_DOMAIN] == Platform.SCENE and call[ATTR_SERVICE] in (
        SERVICE_TURN_ON,
        _SERVICE_APPLY,
    )


def _scenes_of(hass: HomeAssistant, call: Mapping[str, Any]) -> Iterator[Scene]:
    """Yield each scene that a call activates."""
    data = call[ATTR_SERVICE_DATA]
    if call[ATTR_SERVICE] == _SERVICE_APPLY:
        yield applied_scene_states(data[CONF_ENTITIES])
        return
    target = TargetSelection(_TARGET(dict(data)))
    selected = async_extract_referenced_entity_ids(hass, target)
    for entity_id in selected.referenced | selected.indirectly_referenced:
        yield stored_scene_states(hass, entity_id)
