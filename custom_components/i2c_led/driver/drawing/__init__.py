"""Draw LEDs and displays as SVG, for the image entities and the wiring guide.

The images never contain a user's text, so nothing here needs escaping.
"""
