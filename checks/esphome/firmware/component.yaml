# The usual node, with our component from a folder.
external_components:
  - source: ../../../esphome/components

packages:
  node: !include no_package.yaml
  i2c_led: !include ../../../esphome/i2c_led.yaml

i2c_led:
  addresses: [0x23, 0x25, 0x3A, 0x3C, 0x3D, 0x3E, 0x40, 0x42, 0x54, 0x71]

api:
  actions:
    # Tells the tests what an ESP would announce. Our service is the first.
    - action: announcement
      supports_response: only
      then:
        - api.respond:
            data: !lambda |-
              const auto &service = id(announcer).get_services()[0];
              root["service"] = MDNS_STR_ARG(service.service_type);
              root["protocol"] = MDNS_STR_ARG(service.proto);
              for (const auto &txt : service.txt_records) root[MDNS_STR_ARG(txt.key)] = MDNS_STR_ARG(txt.value);
