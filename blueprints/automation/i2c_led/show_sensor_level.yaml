blueprint:
  name: Show a sensor as a level
  description: >-
    Shows a number, such as how full a water tank is, as a bar on a strip or a display.
    While the sensor is unavailable, the bar is empty. The bar shows only while the strip
    or the display is on, so turn that on first.
  domain: automation
  source_url: https://github.com/OWNER/i2c_led/blob/main/blueprints/automation/i2c_led/show_sensor_level.yaml
  homeassistant:
    min_version: 2026.3.0
  input:
    sensor:
      name: Sensor
      description: The sensor or number whose value fills the bar.
      selector:
        entity:
          filter:
            domain: [sensor, number, input_number]
    light:
      name: Strip or display
      description: The bar has the colour and the brightness that you give this light.
      selector:
        entity:
          filter:
            integration: i2c_led
            domain: light
            device_class: [strip, display]
    empty:
      name: The bar is empty at
      description: In the sensor's own unit. For a room's temperature, try 15.
      default: 0
      selector: &number
        number:
          mode: box
          step: any
    full:
      name: The bar is full at
      description: In the sensor's own unit. For a room's temperature, try 30.
      default: 100
      selector: *number

mode: queued
triggers:
  - trigger: state
    entity_id: !input sensor
    to: ~
  - trigger: state
    id: light
    entity_id: !input light
    to: "on"
  - trigger: homeassistant
    event: start
  - trigger: event
    id: saved
    event_type: automation_reloaded
variables:
  given:
    sensor: !input sensor
    empty: !input empty
    full: !input full
  sensor: "{{ [given.sensor] | flatten | first }}"
  empty: "{{ given.empty | float }}"
  full: "{{ given.full | float }}"
  last_run: "{{ this.attributes.last_triggered | as_timestamp(0) }}"
  # Saving any automation fires automation_reloaded, but loads only that automation anew.
  is_other_save: >-
    {% set loaded = this.last_changed | as_timestamp %}
    {{ trigger.id | default('') == 'saved' and (last_run >= loaded or now().timestamp() - loaded > 10) }}
  # A light that returns from unavailable, as in a reload, needs a run only if it missed one.
  is_idle_return: >-
    {% set before = trigger.from_state if trigger.id | default('') == 'light' else none %}
    {{ before is not none and before.state == 'unavailable' and last_run < before.last_changed.timestamp() }}
conditions: "{{ not (is_other_save or is_idle_return) }}"
actions:
  # This is not among the conditions, so that a run that the light misses is recorded.
  - condition: state
    entity_id: !input light
    state: "on"
  - action: i2c_led.show_level
    target:
      entity_id: !input light
    data:
      level: >-
        {% set value = states(sensor) | float if is_number(states(sensor)) else empty %}
        {{ [0, 100 * (value - empty) / ((full - empty) or 1), 100] | median }}
