"""Run Home Assistant with its mDNS resolver on loopback. No setting can do that."""

import sys
from unittest.mock import patch

from homeassistant.__main__ import main

if __name__ == "__main__":
    with patch(
        "homeassistant.components.zeroconf._async_get_zc_args",
        return_value={"interfaces": ["127.0.0.1"], "unicast": True},
    ):
        sys.exit(main())
