"""How many questions the guide takes, over many wirings and with slips."""

from functools import partial
from itertools import permutations
import random

import pytest

from ...datasheets import DATASHEETS, LED_MODELS
from ...owner import SEGMENTS
from ...wirings import (
    RGB,
    board,
    display,
    in_turn,
    misfits,
    random_wiring,
    regular,
    truth,
)
from custom_components.i2c_led.driver.chips import MODELS
from custom_components.i2c_led.driver.guide.display import PanelGuide, find_panel
from custom_components.i2c_led.driver.guide.leds import LedGuide
from custom_components.i2c_led.driver.guide.question import Answer, GuideSession


def slip(dice, question, right):
    choice = dice.choice([c for c in question.choices if c != right.choice])
    return Answer(choice, dice.choice(question.numbers or [0]))


def is_warned(guide):
    """Return whether the summary tells its reader to check a lamp."""
    return not all(map(guide.notes.kind_of, (guide.proposal or {}).values()))


def walk_through(model, leds, *, counts=True, dice=None, takes_back=True, asked=0):
    """Return the finished walk and the forms that it took. With dice, slip once."""
    walk, outputs = (
        GuideSession(partial(LedGuide, MODELS[model], (), asked)),
        MODELS[model].outputs,
    )
    slip_at, forms = dice.randrange(6) * dice.choice((1, 1, 3)) if dice else -1, asked
    while question := walk.question:
        right = Answer(*truth(question, outputs, leds, counts=counts))
        if not takes_back and is_warned(walk.interview):
            right = Answer("wrong")
        if forms == slip_at and question.name != "chase":
            walk.answer(slip(dice, question, right))
            forms += 1
            if not takes_back or not walk.question:
                continue
            walk.back()
            forms += 1
            assert walk.question == question
        walk.answer(right)
        forms += 1
        assert forms < 200
    return walk, forms


@pytest.mark.parametrize("counts", [True, False], ids=["numbers", "no optional number"])
def test_no_wiring_takes_more_than_its_outputs_and_six(counts):
    for seed in (*range(320), 329, 400, 409, 680, 684, 908):
        dice, model = random.Random(seed), LED_MODELS[seed % len(LED_MODELS)]
        outputs = DATASHEETS[model].outputs
        leds = random_wiring(dice, outputs, odd=counts or seed > 140)
        # An ET6038 first asks about unused outputs, which the user may not confirm.
        asked = int(model == "et6038")
        walk, forms = walk_through(model, leds, counts=counts, asked=asked)
        assert forms <= len(outputs) + 6, seed
        assert not misfits(walk.result, leds), seed

        again, more = walk_through(model, leds, counts=counts, dice=dice, asked=asked)
        assert (again.answers, again.result) == (walk.answers, walk.result), seed
        assert more in (forms, forms + 2)


@pytest.mark.parametrize("counts", [True, False])
def test_a_regular_rgb_board_takes_six(counts):
    dice = random.Random(0)
    for order in permutations(RGB):
        banks = board(([p, p + 12, p + 24] for p in range(1, 13)), order)
        for leds in (regular(order), banks):
            assert walk_through("aip33236", leds, counts=counts)[1] == 6
            walk, forms = walk_through("aip33236", leds, counts=counts, dice=dice)
            assert (len(walk.answers), misfits(walk.result, leds)) == (6, [])
            assert forms <= 8


def test_a_board_that_runs_backwards_takes_six_if_its_user_counts():
    leds = board([(o, o + 1, o + 2) for o in range(34, 0, -3)])
    walk, forms = walk_through("aip33236", leds)
    assert (forms, walk.result[0][1]) == (6, [34, 35, 36])


def test_a_slip_among_rgb_leds_that_is_not_taken_back_is_found():
    for seed in range(300):
        dice, outputs = random.Random(seed), list(range(18))
        for _ in range(dice.choice((0, 1, 50))):
            a, b = dice.sample(range(18), 2)
            outputs[a], outputs[b] = outputs[b], outputs[a]
        leds = regular(outputs=outputs)
        walk, _ = walk_through("et6037y", leds, dice=dice, takes_back=False)
        assert (len(walk.result), misfits(walk.result, leds)) == (6, []), seed


def see(question, leds, width):
    """Answer about digits of seven segments, with a common cathode."""
    slides = [
        {leds[c + 1] for c in slide if c + 1 in leds} for slide in question.slides
    ]
    place, segment = min(slides[0], default=(0, "nothing"))
    if question.name in ("digits", "segments"):
        part, order = (
            (0, range(1, width + 1)) if question.name == "digits" else (1, SEGMENTS)
        )
        seen = [{led[part] for led in slide} for slide in slides[:-1]]
        return Answer("right" if seen == [{name} for name in order] else "wrong")
    if question.name == "face":
        return Answer("digit" if place else "nothing", width)
    return Answer(segment, place)


def test_no_display_takes_more_than_its_pins_and_six():
    for seed in range(200):
        dice = random.Random(seed)
        cells = dice.sample(range(1, 9), dice.randint(1, 8))
        bits = dice.sample(range(1, 17), 8)
        leds, walk = (
            display(16, cells, bits, SEGMENTS),
            GuideSession(partial(PanelGuide, MODELS["ht16k33"], 4)),
        )
        while walk.question:
            walk.answer(see(walk.question, leds, len(cells)))
        assert (walk.result.digit_order, walk.result.segment_order) == (cells, bits)
        assert len(walk.answers) <= 8 + 16 + 6


@pytest.mark.parametrize(
    ("places", "order"),
    [
        ([2, 2, 3, 1], [3, 1, 2]),
        ([2, 2, 2, 3, 1], [3, 2, 1]),
        ([2, 2, 2, 2, 3, 1], [4, 2, 3]),
    ],
    ids=["the second slipped", "the first slipped", "in parallel"],
)
def test_two_pins_for_one_digit_are_both_looked_at_again(places, order):
    questions = find_panel(MODELS["et6935"], 3)
    next(questions)
    questions.send(Answer("digit", 3))
    for place in places:
        question = questions.send(Answer(number=place))
    assert question.slides == [[(pin - 1) * 8 for pin in order]]


@pytest.mark.parametrize("colours", permutations(("red", "green", "warm"), 2))
def test_two_colour_leds_keep_to_the_limit(colours):
    leds = regular(colours, range(16))
    walk, forms = walk_through("pca9685", leds, counts=False)
    assert (forms <= 16 + 6, misfits(walk.result, leds)) == (True, [])


def test_outputs_that_were_dark_in_a_group_stay_out_of_its_lamp():
    leds = in_turn([("warm", "white"), *[("red",)] * 3, ("green", "blue", "red")])
    walk, _ = walk_through("et6034a", leds, counts=False)
    assert walk.result[-1] == ("rgb", [7, 5, 6])


def test_the_likely_total_does_not_creep():
    leds = regular((*RGB, "white"))
    walk, totals = GuideSession(partial(LedGuide, MODELS["aip33236"])), []
    while walk.question:
        totals.append(len(walk.answers) + walk.interview.questions_left)
        walk.answer(Answer(*truth(walk.question, range(1, 37), leds)))
    assert totals[-5:] == [len(totals)] * 5


def test_a_display_whose_digits_are_never_found_is_not_saved():
    walk = GuideSession(partial(PanelGuide, MODELS["et6935"], 4))
    walk.answer(Answer("same_segment", 4))
    while walk.question:
        walk.answer(Answer("nothing", 0))
    assert walk.result is None
