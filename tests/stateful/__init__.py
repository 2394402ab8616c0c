"""Seeded runs that mix everything that can happen."""

from pkgutil import iter_modules

import pytest

# Their failed assertions then show the values, as those of tests do.
pytest.register_assert_rewrite(
    *(f"{__name__}.{module.name}" for module in iter_modules(__path__))
)
