"""Joins: several lights as one strip, or several displays as one wide display.

A join is a config entry of its own. Its layers cover the LEDs of all its members.
Each member's chip draws its part of them through a `JoinSlice`, which takes the place
of the member's own layer.

- `config.py` reads a join's entry, and works out which LEDs belong to which member.
- `coordinator.py` sets a join up, and has its pipeline.
- `member.py` takes each new slice to one member's chip.
- `slices.py` gives a chip its slices while that chip is being set up.
- `entities.py` disables the members' own entities while they are joined.
- `watch.py` reloads joins and chips when a change to one affects the other.
- `flow.py` has the dialogs.
"""
