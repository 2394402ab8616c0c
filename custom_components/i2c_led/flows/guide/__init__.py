"""The forms of the wiring guide, which finds out how LEDs are wired to a chip.

`driver/guide` decides what to ask. This folder shows its questions and saves its
result.

- `steps.py`: the steps of the guide, and the step for a typed list of lamps, for a new
  chip and for a chip that has an entry.
- `question_display.py`: keeps the current question lit on the chip, and makes the
  picture and the summary for its form.
"""
