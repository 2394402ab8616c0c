# The package that goes with the i2c_led component. The examples beside it show both.
esphome:
  min_version: 2026.10.0

i2c_led:
  id: i2c_led_node

api:
  actions:
    - action: i2c_led_v2
      supports_response: only
      variables:
        batch: string
      then:
        - api.respond:
            data: !lambda id(i2c_led_node).call(batch.c_str(), batch.size(), root);
    - action: i2c_led_fallback
      supports_response: only
      variables:
        batch: string
      then:
        - api.respond:
            data: !lambda id(i2c_led_node).call_fallback(batch.c_str(), batch.size(), root);

# With this, Home Assistant offers to set up the chips.
mdns:
  services:
    - service: _i2c-led
      protocol: _tcp
      # Nothing connects to it, but a service needs a port. This is the API's.
      port: 6053
      txt:
        mac: !lambda return get_mac_address();
        addresses: !lambda return id(i2c_led_node).addresses();
