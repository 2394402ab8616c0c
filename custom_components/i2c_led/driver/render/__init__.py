"""Compute the level, from 0 to 1, of each channel at a given time.

`layer.py` defines a layer, and `light.py` is the layer of one light. A light uses
`fixture.py` for its steady levels, `fade.py` for transitions, `effects.py` for effects
and `walk.py` for stairs. Nothing here knows a chip or does I/O.
"""
