# A node for Linux, before our package is added. shim.cpp gives it a port and a bus.
esphome:
  name: hall-node

host:

logger:

# On Linux, ESPHome makes its mDNS records but sends none.
mdns:
  id: announcer

api:
  reboot_timeout: 0s
  # An action of the owner's.
  actions:
    - action: echo
      supports_response: only
      variables:
        word: string
      then:
        - api.respond:
            data: !lambda root["word"] = std::string(word.c_str(), word.size());

i2c:
  id: lamp_bus
  device: /dev/null
  scan: false
