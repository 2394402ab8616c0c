blueprint:
  name: Light stairs step by step
  description: >-
    Lights a strip step by step from the end that saw motion, in the colour and
    brightness that it last had. Motion at the dark end of a partly lit strip lights all
    of it at once. When both ends have been still for a while, it goes out towards the
    end that saw motion last. An unavailable sensor counts as still.


    A strip that you turn on yourself stays on until you turn it off. One that was lit
    by motion before a restart still goes out.
  domain: automation
  homeassistant:
    min_version: 2026.3.0
  input:
    light:
      name: Strip
      selector:
        entity:
          filter:
            integration: i2c_led
            domain: light
    first_sensor:
      name: Motion at the first pixel
      selector: &sensor
        entity:
          filter:
            domain: [binary_sensor, input_boolean]
    last_sensor:
      name: Motion at the last pixel
      selector: *sensor
    steps:
      name: Steps
      description: The number of stairs, which share the strip's pixels evenly.
      default: 12
      selector:
        number:
          min: 1
          max: 100
          mode: box
    step_seconds:
      name: Time for each step
      default: 0.3
      selector:
        number:
          min: 0.1
          max: 5
          step: 0.1
          unit_of_measurement: s
    hold_seconds:
      name: Time to stay lit
      description: Counted from when the strip is lit and both ends are still.
      default: 30
      selector:
        number:
          min: 0
          max: 3600
          mode: box
          unit_of_measurement: s
    only_if:
      name: Only light up if
      description: For example, if the sun has set.
      default: []
      selector:
        condition:

mode: restart
triggers:
  - trigger: state
    id: forward
    entity_id: !input first_sensor
    to: "on"
  - trigger: state
    id: reverse
    entity_id: !input last_sensor
    to: "on"
  # Each of these follows something that may have cut a run short.
  - trigger: state
    entity_id: !input light
    from: unavailable
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded
variables:
  light: !input light
  first_sensor: !input first_sensor
  last_sensor: !input last_sensor
  steps: !input steps
  # Such as ['level', '25', 'reverse'].
  bar: "{{ (state_attr(light, 'effect') or '').split() }}"
  bar_level: "{{ bar[1] | float if bar[:1] == ['level'] else 0 }}"
  bar_direction: "{{ 'reverse' if 'reverse' in bar else 'forward' }}"
  motion: >-
    {% if trigger.id | default('') in ['forward', 'reverse'] %} {{ trigger.id }}
    {% elif is_state(first_sensor, 'on') %} forward
    {% elif is_state(last_sensor, 'on') %} reverse
    {% endif %}
  direction: "{{ motion or bar_direction }}"
  # A bar has one lit end, so somebody at the other gets every step at once.
  steps_done: >-
    {{ steps if bar_level and direction != bar_direction else (bar_level * steps / 100) | round }}
conditions:
  - or:
      - &shows_a_bar
        condition: template
        value_template: "{{ state_attr(light, 'effect') is match('level ') }}"
      - and:
          - "{{ motion != '' and is_state(light, 'off') }}"
          - and: !input only_if
actions:
  - alias: Light up
    repeat:
      sequence:
        - action: i2c_led.show_level
          target: &strip
            entity_id: !input light
          data:
            level: "{{ [100 * (steps_done + repeat.index) / steps, 100] | min }}"
            direction: "{{ direction }}"
            transition: !input step_seconds
        - delay: !input step_seconds
      until:
        - or:
            - "{{ steps_done + repeat.index >= steps }}"
            - not: [*shows_a_bar]
  - wait_template: "{{ not is_state(first_sensor, 'on') and not is_state(last_sensor, 'on') }}"
  - delay: !input hold_seconds
  - alias: Go out
    repeat:
      while:
        - "{{ repeat.index <= steps }}"
        - *shows_a_bar
      sequence:
        - action: i2c_led.show_level
          target: *strip
          data:
            level: "{{ 100 * (steps - repeat.index) / steps }}"
            direction: "{{ direction }}"
            transition: !input step_seconds
        - delay: !input step_seconds
  - or:
      - *shows_a_bar
      - "{{ is_state(light, 'off') }}"
  # Also if somebody turned it off halfway: only an empty bar is gone at the next plain on.
  - action: i2c_led.show_level
    target: *strip
    data:
      level: 0
      transition: 0
  - action: light.turn_off
    target: *strip
