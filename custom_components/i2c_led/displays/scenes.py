"""Recognise the call by which a scene restores a display's text beneath its content.

Setting Text shows the text. But a scene that holds Content shows that content, whatever
text it also holds. Home Assistant skips Content if it already matches, so all that
arrives is a call to Text, which looks like any other. This file therefore reads each
scene as it is activated, and notes exactly which call the scene is about to make.
"""

from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any

import voluptuous as vol

from homeassistant.const import (
    ATTR_DOMAIN,
    ATTR_SERVICE,
    ATTR_SERVICE_DATA,
    CONF_ENTITIES,
    EVENT_CALL_SERVICE,
    SERVICE_TURN_ON,
    STATE_UNAVAILABLE,
    Platform,
)
from homeassistant.core import CALLBACK_TYPE, Context, Event, HomeAssistant, callback
from homeassistant.helpers import config_validation as cv, entity_registry as er
from homeassistant.helpers.target import (
    TargetSelection,
    async_extract_referenced_entity_ids,
)

from ..compat import applied_scene_states, stored_scene_states
from ..const import DOMAIN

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
        return self._hass.bus.async_listen(
            EVENT_CALL_SERVICE, self._async_read_scenes, event_filter=_activates_scenes
        )

    def take(self, context: Context, text: str) -> bool:
        """Return whether a call to Text is one that a scene was expected to make.

        Each expected call counts once. A script shares its context with the scenes that
        it activates, and may set the same text afterwards.
        """
        if is_expected := (context.id, text) in self._expected:
            self._expected.remove((context.id, text))
        return is_expected

    @callback
    def _async_read_scenes(self, event: Event) -> None:
        find = er.async_get(self._hass).async_get_entity_id
        content_id = find(Platform.SELECT, DOMAIN, f"{self._entry_id}_content")
        text_id = find(Platform.TEXT, DOMAIN, f"{self._entry_id}_text") or ""
        current = self._hass.states.get(text_id)
        if not current or current.state == STATE_UNAVAILABLE:
            return
        for scene in _scenes_of(self._hass, event.data):
            # A scene makes no call for a text that already matches.
            if content_id in scene and scene.get(text_id) not in (None, current.state):
                self._expected.append((event.context.id, scene[text_id]))


@callback
def _activates_scenes(call: Mapping[str, Any]) -> bool:
    return call[ATTR_DOMAIN] == Platform.SCENE and call[ATTR_SERVICE] in (
        SERVICE_TURN_ON,
        _SERVICE_APPLY,
    )


def _scenes_of(
    hass: HomeAssistant, call: Mapping[str, Any]
) -> Iterator[Mapping[str, str]]:
    """Yield each scene that a call activates, as its states by their entity IDs."""
    data = call[ATTR_SERVICE_DATA]
    if call[ATTR_SERVICE] == _SERVICE_APPLY:
        yield applied_scene_states(data[CONF_ENTITIES])
        return
    target = TargetSelection(_TARGET(dict(data)))
    selected = async_extract_referenced_entity_ids(hass, target)
    for entity_id in selected.referenced | selected.indirectly_referenced:
        yield stored_scene_states(hass, entity_id)
