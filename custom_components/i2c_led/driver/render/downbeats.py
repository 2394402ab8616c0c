"""Keep lights in step when they are given one effect together."""

# One action reaches all its lights within this time, on any chip.
_TOGETHER = 0.25


class Downbeats:
    """Says when an effect counts as begun."""

    def __init__(self) -> None:
        """Initialize it with no effect begun."""
        self._latest: dict[str, tuple[float, float]] = {}

    def join(self, effect: str, own_start: float, now: float) -> float:
        """Return the start for a light. The first of those that come together leads."""
        self._latest = {
            name: latest
            for name, latest in self._latest.items()
            if now - latest[0] <= _TOGETHER
        }
        return self._latest.setdefault(effect, (now, own_start))[1]
