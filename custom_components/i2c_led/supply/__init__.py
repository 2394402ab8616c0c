"""Switch the LEDs' power supply on and off through another integration's switch.

`supply.py` has the state machine, of which there is one for each switch. `lease.py`
has each chip's use of it. The options are in `flows/options.py`.
"""
