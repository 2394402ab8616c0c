"""Read a running Home Assistant's log."""

import re

_RECORD = re.compile(r"^(?=(?:\x1b\[\d+m)?\d{4}-\d\d-\d\d )", re.MULTILINE)
# Home Assistant says this of every custom integration.
_UNAVOIDABLE = "We found a custom integration i2c_led which has not been tested"


def complaints(log):
    """Return each warning or error that names us, in its text or its traceback."""
    return [
        record
        for record in _RECORD.split(log)
        if re.search(r" (WARNING|ERROR|CRITICAL) ", record)
        and re.search(r"(components/|[^/])i2c_led|I2C LED", record)
        and _UNAVOIDABLE not in record
    ]
