"""Keep the sum of a chip's outputs within its budget."""


def fit_budget(
    levels: list[float], budget: float, dimmest: float, rounding: float
) -> list[float]:
    """Scale all levels together, so that they fit even when each is rounded up.

    Whatever was lit stays lit: the budget must allow the dimmest level for all.
    """
    lit = len(levels) - levels.count(0)
    room = max(0, budget - lit * max(rounding, dimmest))
    total = sum(levels)
    if total <= room:
        return levels
    scale, visible = room / total, dimmest / 2
    return [max(level * scale, dimmest) if level >= visible else 0 for level in levels]
