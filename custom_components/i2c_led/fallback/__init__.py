"""Keep a node's lights usable while Home Assistant is away.

- `rows.py`: what a node should store for each chip, from the chip's settings.
- `link.py`: the node's lease, and keeping its stored rows current.
- `adopt.py`: taking over what a person did while Home Assistant was away.
- `form.py`: the fields of the options' and the lights' forms.
"""
