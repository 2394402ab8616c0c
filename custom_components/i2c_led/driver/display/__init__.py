"""Turn text and bitmaps into what a segment or matrix display shows.

`panel.py` describes a display's wiring. `text.py` and `bitmap.py` make cells, each a
digit or a column, and `frames.py` has the layers that paint the cells. Nothing here
knows a chip or does I/O.
"""
