"""Random lights and looks, for the tests of dimming."""

SIZES = {"single": 1, "cct": 2, "rgb": 3, "rgbw": 4, "rgbww": 5}
LEDS = {
    "single": ["white"],
    "cct": ["white", "warm"],
    "rgb": ["red", "green", "blue"],
    "rgbw": ["red", "green", "blue", "white"],
    "rgbww": ["red", "green", "blue", "white", "warm"],
}


def random_tuning(dice, kind):
    """Return answers for the light form's section, with the minimum below each cap."""
    tuning = {
        f"balance_{led}": dice.choice((100, dice.randint(30, 100)))
        for led in LEDS[kind]
    }
    if dice.random() < 0.5:
        tuning["max_output"] = dice.randint(40, 100 * SIZES[kind])
    cap = min(tuning.values())
    tuning["min_brightness"] = dice.choice((0, 0, 5, dice.uniform(0, 0.7 * cap)))
    tuning["gamma"] = dice.choice((2.2, 2.2, 1, 2.8))
    if kind == "rgbw" and dice.random() < 0.5:
        tuning["white_kelvin"] = dice.randint(2500, 6500)
    return tuning


def random_colour(dice, kind):
    """Return a value for each LED, one of them full, as a colour picker gives."""
    colour = [dice.choice((0, 255, dice.randrange(256))) for _ in LEDS[kind]]
    colour[dice.randrange(len(colour))] = 255
    return colour


def random_look(dice, kind):
    """Return a colour or a temperature, as the data of `light.turn_on`."""
    if kind == "single":
        return {}
    if kind == "cct" or dice.random() < 0.3:
        return {"color_temp_kelvin": dice.randint(2000, 6500)}
    return {f"{kind}_color": random_colour(dice, kind)}
