"""Format times, dates and durations for a display.

Each function returns several texts, longest first. The caller picks one that fits.
"""

from datetime import date, time

_MINUTE = 60
_HOUR = 3600
_DAY = 86_400


def time_texts(moment: time, *, twelve_hours: bool) -> list[str]:
    """Return the texts for a time of day. Seconds are left out when they are 0."""
    hour = str(moment.hour % 12 or 12) if twelve_hours else f"{moment:%H}"
    short = f"{hour}:{moment:%M}"
    return [f"{short}:{moment:%S}", short] if moment.second else [short]


def date_texts(day: date, *, month_first: bool) -> list[str]:
    """Return the texts for a date, with and without the year."""
    if month_first:
        return [day.isoformat(), f"{day:%m-%d}", f"{day:%m.%d}"]
    return [day.isoformat(), f"{day:%d.%m.}", f"{day:%d.%m}"]


def duration_texts(seconds: int) -> list[str]:
    """Return the texts for a duration. Short forms say "h", so 1:30 is 90 seconds."""
    if seconds < _HOUR:
        return [f"{seconds // _MINUTE}:{seconds % _MINUTE:02}"]
    if seconds < _DAY:
        hours, minutes = divmod(seconds // _MINUTE, _MINUTE)
        return [
            f"{hours}:{minutes:02}:{seconds % _MINUTE:02}",
            f"{hours}h{minutes:02}",
            f"{hours}.{minutes // 6}h",
            f"{hours}h",
        ]
    days, hours = divmod(seconds // _HOUR, 24)
    return [f"{days}d{hours}h", f"{days}.{hours * 10 // 24}d", f"{days}d"]
