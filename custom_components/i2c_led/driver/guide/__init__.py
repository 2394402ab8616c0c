"""The wiring guide's reasoning, which finds a wiring from what a user sees.

The guide lights some channels, asks the user what is lit, and picks the next question
from the answer. This folder does no I/O and has no code for a particular model.
`flows/guide.py` shows the questions as forms, and lights the chip.

- `question.py`: questions, answers, and the session that can take an answer back.
- `display.py`: the guide for a display.
- `leds.py`: the guide for lights, which decides what to ask next.
- `asking.py`: the single questions about lights, and the limit on their number.
- `notes.py`: what the answers have established about each output.

A "lamp" is a physical thing that the user counts as one: an LED on a board, a fitting
or a tape. A `FoundLight` is a light that is to be created for lamps.
"""
