blueprint:
  name: Show a sensor as a level
  description: >-
    Shows a number as a bar on a strip or a display. While the sensor has no number, the
    bar is empty. A strip that you have turned off stays off.
  domain: automation
  source_url: https://github.com/OWNER/i2c_led/blob/main/blueprints/automation/i2c_led/show_sensor_level.yaml
  homeassistant:
    min_version: 2026.3.0
  input:
    sensor:
      name: Sensor
      selector:
        entity:
          filter:
            domain: [sensor, number, input_number]
    light:
      name: Strip or display
      selector:
        entity:
          filter:
            integration: i2c_led
            domain: light
            device_class: [strip, display]
    empty:
      name: Value of an empty bar
      default: 0
      selector: &number
        number:
          mode: box
          step: any
    full:
      name: Value of a full bar
      default: 100
      selector: *number

mode: queued
triggers:
  - trigger: state
    entity_id: !input sensor
    to: ~
  - trigger: state
    entity_id: !input light
    to: "on"
  - trigger: homeassistant
    event: start
variables:
  given:
    sensor: !input sensor
    empty: !input empty
    full: !input full
  sensor: "{{ [given.sensor] | flatten | first }}"
  empty: "{{ given.empty | float }}"
  full: "{{ given.full | float }}"
conditions:
  - condition: state
    entity_id: !input light
    state: "on"
actions:
  - action: i2c_led.show_level
    target:
      entity_id: !input light
    data:
      level: >-
        {% set value = states(sensor) | float if is_number(states(sensor)) else empty %}
        {{ [0, 100 * (value - empty) / ((full - empty) or 1), 100] | median }}
