"""A node whose firmware has the fallback."""

import pytest

from ..fakes.fallback import WithFallback


@pytest.fixture
async def node(rig, node):
    node.flash(WithFallback)
    return node
