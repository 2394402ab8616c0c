"""A form as a browser shows it."""

from homeassistant.data_entry_flow import section


def filled_in(result):
    """Return what a browser submits if nothing is touched."""
    return _values(result["data_schema"])


def flatten(values):
    flat = {}
    for key, value in values.items():
        flat |= value if isinstance(value, dict) else {key: value}
    return flat


def unfolded(result):
    """Return the fields that can be seen, from the top."""
    return [
        str(key)
        for name, field in result["data_schema"].schema.items()
        for key in (field.schema.schema if isinstance(field, section) else [name])
        if not (isinstance(field, section) and field.options["collapsed"])
    ]


def _values(schema):
    values = {}
    for key, field in schema.schema.items():
        suggested = (key.description or {}).get("suggested_value")
        if isinstance(field, section):
            values[str(key)] = _values(field.schema)
        elif suggested is not None:
            values[str(key)] = suggested
        elif callable(key.default):
            values[str(key)] = key.default()
    return values
