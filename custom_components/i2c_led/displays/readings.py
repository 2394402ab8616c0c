"""Turn the state of an entity into the text that a display shows for it."""

from contextlib import suppress
from datetime import date, datetime, time
import math
import re

from homeassistant.components.sensor import SensorDeviceClass, async_rounded_state
from homeassistant.const import (
    ATTR_DEVICE_CLASS,
    ATTR_UNIT_OF_MEASUREMENT,
    Platform,
    UnitOfTime,
)
from homeassistant.core import HomeAssistant, State
from homeassistant.util import dt as dt_util
from homeassistant.util.unit_conversion import DurationConverter

from ..driver.display.panel import Panel
from ..driver.display.text import (
    date_texts,
    duration_texts,
    first_fit,
    fit_reading,
    time_texts,
)

TIMER_DOMAIN = "timer"

_DATE = re.compile(r"\d{4}-\d\d-\d\d")
# The countries that write the month before the day.
_MONTH_FIRST = ("CA", "CN", "HU", "JP", "KR", "LT", "MN", "PH", "TW", "US")
_TIME_DOMAINS = ("input_datetime", Platform.TIME)
_DURATION_UNITS = (
    UnitOfTime.SECONDS,
    UnitOfTime.MINUTES,
    UnitOfTime.HOURS,
    UnitOfTime.DAYS,
)
# Older releases of Home Assistant have no constant for this device class.
_UPTIME = "uptime"


def entity_text(
    hass: HomeAssistant, panel: Panel, state: State, *, twelve_hours: bool
) -> str:
    """Return the fullest text for an entity's state that fits, or a text to scroll."""
    # A state that looks like a time but cannot be parsed is shown unchanged.
    with suppress(ValueError, OverflowError):
        if (seconds := _duration_seconds(state)) is not None:
            texts = duration_texts(seconds)
        else:
            texts = _date_or_time_texts(hass, state, twelve_hours=twelve_hours)
        if texts:
            return first_fit(panel, texts) or texts[-1]
    shown = async_rounded_state(hass, state.entity_id, state)
    unit = str(state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) or "")
    return fit_reading(panel, state.state, shown, unit)


def counts_from(state: State) -> datetime | None:
    """Return the end of a running timer, or the start of an uptime."""
    with suppress(ValueError, OverflowError):
        if state.domain == TIMER_DOMAIN:
            return _parse_local(str(state.attributes.get("finishes_at")))
        if state.attributes.get(ATTR_DEVICE_CLASS) == _UPTIME:
            return _parse_local(state.state)
    return None


def _duration_seconds(state: State) -> int | None:
    """Return the duration that a state stands for, or None if it is no duration."""
    if moment := counts_from(state):
        left = math.ceil((moment - dt_util.utcnow()).total_seconds())
        return max(0, left if state.domain == TIMER_DOMAIN else -left)
    if state.domain == TIMER_DOMAIN:
        remaining = dt_util.parse_duration(str(state.attributes.get("remaining")))
        return math.ceil(remaining.total_seconds()) if remaining else 0
    unit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
    is_duration = state.attributes.get(ATTR_DEVICE_CLASS) == SensorDeviceClass.DURATION
    if not is_duration or unit not in _DURATION_UNITS:
        return None
    seconds = DurationConverter.convert(float(state.state), unit, UnitOfTime.SECONDS)
    # A few seconds with decimals read best as a number.
    is_precise = unit == UnitOfTime.SECONDS and seconds < 60 and seconds % 1
    return None if seconds < 0 or is_precise else round(seconds)


def _date_or_time_texts(
    hass: HomeAssistant, state: State, *, twelve_hours: bool
) -> list[str]:
    """Return the texts for a date or a time, or no texts for any other state."""
    text, month_first = state.state, hass.config.country in _MONTH_FIRST
    if _DATE.fullmatch(text):
        return date_texts(date.fromisoformat(text), month_first=month_first)
    if _DATE.match(text):
        moment = _parse_local(text)
        clock = time_texts(moment.time(), twelve_hours=twelve_hours)[-1]
        days = date_texts(moment.date(), month_first=month_first)
        is_today = moment.date() == dt_util.now().date()
        return [clock] if is_today else [*(f"{day} {clock}" for day in days), clock]
    if state.domain in _TIME_DOMAINS:
        return time_texts(time.fromisoformat(text), twelve_hours=twelve_hours)
    return []


def _parse_local(text: str) -> datetime:
    """Parse a date and time into local time. A text without a zone is local."""
    return dt_util.as_local(datetime.fromisoformat(text))
