"""What Home Assistant would hear from a node by mDNS, which no test joins."""

from ipaddress import ip_address

from homeassistant.helpers.discovery_flow import DiscoveryKey
from homeassistant.helpers.service_info.zeroconf import ZeroconfServiceInfo

SERVICE = "_i2c-led._tcp.local."


async def announce(rig, name="hall-node", **txt):
    info = ZeroconfServiceInfo(
        ip_address=ip_address("127.0.0.1"),
        ip_addresses=[ip_address("127.0.0.1")],
        port=6053,
        hostname=f"{name}.local.",
        type=SERVICE,
        name=f"{name}.{SERVICE}",
        properties={"mac": "020000000000", "addresses": "3a3c"} | txt,
    )
    key = DiscoveryKey(domain="zeroconf", key=(info.type, info.name), version=1)
    context = {"source": "zeroconf", "discovery_key": key}
    flows = rig.hass.config_entries.flow
    return await flows.async_init("i2c_led", context=context, data=info)
