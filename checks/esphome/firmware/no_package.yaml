# A node for Linux, before our package is added. shim.cpp gives it a port and a bus.
esphome:
  name: hall-node

host:

logger:

mdns:
  disabled: true

api:
  reboot_timeout: 0s
  # An action of the owner's. With it, all our nodes share one build of ESPHome.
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
