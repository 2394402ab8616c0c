"""Compute the level, from 0 to 1, of each channel at a given time.

`layer.py` defines a layer, and `light.py` is the layer of one light, with its
transitions. A light uses `fixture.py` for its steady levels and `effects.py` for
effects. Nothing here knows a chip or does I/O.
"""
