# The usual node, with a button, a motion sensor and a relay.
packages:
  node: !include component.yaml

esphome:
  # Stands for a binary sensor that fires for its first state.
  on_boot:
    priority: -200
    then:
      - i2c_led.fallback_toggle:

# Each character that arrives on the standard input is one event.
interval:
  - interval: 5ms
    then:
      - lambda: |-
          char event;
          if (::recv(0, &event, 1, MSG_DONTWAIT) != 1) return;
          if (event == 'b') { id(wall_button).publish_state(true); id(wall_button).publish_state(false); }
          if (event == 'm') { id(motion).publish_state(true); id(motion).publish_state(false); }
          if (event == '1') id(first_on).execute();
          if (event == '0') id(all_off).execute();
          if (event == '?') id(ask).execute();

binary_sensor:
  - platform: template
    id: wall_button
    trigger_on_initial_state: true
    on_press:
      - i2c_led.fallback_toggle:
  - platform: template
    id: motion
    trigger_on_initial_state: true
    on_press:
      - i2c_led.fallback_on: {for: 3s}

script:
  - id: first_on
    then:
      - i2c_led.fallback_on: {addresses: [0x3A]}
  - id: all_off
    then:
      - i2c_led.fallback_off:
  - id: ask
    then:
      - if:
          condition:
            i2c_led.in_fallback:
          then:
            - logger.log: "In fallback: yes"
          else:
            - logger.log: "In fallback: no"

switch:
  - platform: template
    id: relay
    name: Relay
    optimistic: true
    # The tests see the relay as a write to an address that no chip has.
    turn_on_action:
      - lambda: const uint8_t on = 1; id(lamp_bus).write_readv(0x08, &on, 1, nullptr, 0);
    turn_off_action:
      - lambda: const uint8_t off = 0; id(lamp_bus).write_readv(0x08, &off, 1, nullptr, 0);
