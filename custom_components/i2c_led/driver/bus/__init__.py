"""Move bytes between a chip's driver and its I2C bus.

A driver calls a `Port` (`port.py`) on the thread of a `BusWorker` (`worker.py`). Both
use only the contract in `transport.py`. Below that contract are a bus of this machine
(`linux.py`, `adapters.py`) and a bus on an ESPHome node (`node/`).
"""
