"""Leave fields out of a form where they do not apply, but still accept them."""

from collections.abc import Collection
from typing import Any, override

import voluptuous as vol


def with_hidden_fields(schema: vol.Schema, keys: Collection[str]) -> vol.Schema:
    """Return a schema that does not show some fields, and keeps their present values.

    Earlier releases showed these fields, so scripts may still answer them.
    """
    shown = {key: field for key, field in schema.schema.items() if key not in keys}
    prefilled = {
        str(key): key.description["suggested_value"]
        for key in schema.schema
        if key in keys and key.description
    }

    # This is a class because `Feedback.show` builds a new schema of the same type.
    class PartlyHidden(vol.Schema):
        @override
        def __call__(self, data: Any, **context: Any) -> Any:
            return schema(prefilled | data, **context)

    return PartlyHidden(shown)
