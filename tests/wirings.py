"""Wirings for the guide to find. Each maps outputs to a lamp's number and a colour."""

from itertools import batched

RGB = ("red", "green", "blue")
KINDS = {
    "single": ("white",),
    "cct": ("white", "warm"),
    "rgb": RGB,
    "rgbw": (*RGB, "white"),
    "rgbww": (*RGB, "white", "warm"),
}
# Lamps that are no kind of light, and single ones in other colours.
_ODD = (
    ("red", "green"),
    ("green",),
    ("blue",),
    ("warm",),
    ("other",),
    ("blue", "warm"),
)


def board(pixels, colours=RGB):
    return {
        output: (place, colour)
        for place, pixel in enumerate(pixels, 1)
        for output, colour in zip(pixel, colours, strict=False)
    }


def regular(colours=RGB, outputs=range(1, 37)):
    return board(batched(outputs, len(colours), strict=False), colours)


def in_turn(lamps, first=0):
    """Return lamps, each a tuple of colours, on one output after another."""
    leds = [(place, colour) for place, lamp in enumerate(lamps, 1) for colour in lamp]
    return dict(enumerate(leds, first))


def random_wiring(dice, outputs, *, odd=False):
    """Return a wiring that is regular, or spoilt in any ways that might mislead."""
    kinds = [*KINDS.values(), RGB, RGB, ("red",), *(_ODD if odd else ())]
    kinds = [
        dice.sample(k, len(k)) for k in dice.sample(kinds, dice.choice((1, 1, 2, 5)))
    ]
    room, lamps = dice.choice((len(outputs), dice.randint(5, len(outputs)))), []
    while len(lamp := dice.choice(kinds)) <= room:
        lamps.append(lamp)
        room -= len(lamp)
    if dice.random() < 0.5:
        lamps.sort(key=kinds.index)
    leds = list(in_turn(lamps).values())
    if dice.random() < 0.15:
        leds.sort(key=lambda led: led[1])  # All of one colour come first.
    if dice.random() < 0.25:
        numbers = dice.sample(range(1, len(lamps) + 1), len(lamps))
        leds = [(numbers[place - 1], colour) for place, colour in leds]
    leds += [None] * (len(outputs) - len(leds))
    keeps_colours = dice.random() < 0.5
    for _ in range(dice.choice((0, 0, 1, 2, 200))):
        a, b = dice.sample(range(len(leds)), 2)
        if not keeps_colours or (leds[a] and leds[b] and leds[a][1] == leds[b][1]):
            leds[a], leds[b] = leds[b], leds[a]
    return {output: led for output, led in zip(outputs, leds, strict=True) if led}


def truth(question, outputs, leds, *, counts=True):
    """Return the choice and the number of a user who makes no slip.

    One who `counts` gives a lamp's number even where that is optional.
    """
    slides = [
        {leds[outputs[channel]] for channel in slide if outputs[channel] in leds}
        for slide in question.slides
    ]
    places = sorted({place for place, _ in leds.values()})
    lamps = [{led for led in leds.values() if led[0] == place} for place in places]
    if question.name == "chase":
        return "lights" if slides == [*lamps, set()] else "wrong", 0
    if not (seen := slides[0]):
        return "nothing", 0
    place, colour = min(seen)
    if question.name == "pixel":
        return "one_led" if seen in lamps else "wrong", place
    if question.name == "group":
        return colour if {c for _, c in seen} == {colour} else "mixed", 0
    return colour, place * (counts or question.name == "output")


def misfits(lights, leds):
    """Return the lamps that no light drives in their own colours and alone."""
    lamps = {}
    for output, (place, colour) in leds.items():
        lamps.setdefault(place, {})[colour] = output
    driven = []
    for kind, outputs in lights:
        lit = zip(KINDS[kind], outputs, strict=True)
        driven.append({colour: output for colour, output in lit if output in leds})

    def fits(lamp):
        if any(set(lamp) == set(kind) for kind in KINDS.values() if len(kind) > 1):
            return lamp in driven
        return lamp in driven or all({"white": o} in driven for o in lamp.values())

    return [place for place, lamp in lamps.items() if not fits(lamp)]


def display(per_grid, cells, bits, names, *, common_anode=False):
    """Return the digit and the segment of each LED of a display."""
    return {
        (
            (bit - 1) * per_grid + cell if common_anode else (cell - 1) * per_grid + bit
        ): (place, name)
        for place, cell in enumerate(cells, 1)
        for bit, name in zip(bits, names, strict=False)
    }
