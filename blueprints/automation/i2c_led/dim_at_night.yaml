blueprint:
  name: Dim a display at night
  description: >-
    Sets the brightness of a bedside clock, or of any display, by the sun, the time or a
    light sensor. A display that you have turned off stays off. A brightness that you set
    yourself lasts until the next change.
  domain: automation
  source_url: https://github.com/OWNER/i2c_led/blob/main/blueprints/automation/i2c_led/dim_at_night.yaml
  homeassistant:
    min_version: 2026.3.0
  input:
    lights:
      name: Displays
      selector:
        entity:
          multiple: true
          filter:
            integration: i2c_led
            domain: light
            device_class: display
    follow:
      name: Dim by
      default: sun
      selector:
        select:
          options:
            - {value: sun, label: The sun}
            - {value: time, label: The time}
            - {value: sensor, label: A light sensor}
    day_brightness:
      name: Brightness by day
      default: 100
      selector: &percent
        number:
          min: 0
          max: 100
          unit_of_measurement: "%"
    night_brightness:
      name: Brightness at night
      description: 0 is the dimmest light that the display can make.
      default: 0
      selector: *percent
    by_time:
      name: By the time
      collapsed: true
      input:
        night_start:
          name: Night starts at
          default: "22:00:00"
          selector:
            time:
        night_end:
          name: Night ends at
          default: "07:00:00"
          selector:
            time:
    by_sensor:
      name: By a light sensor
      description: >-
        The brightness slides between the two readings. While the sensor has no reading,
        the sun decides.
      collapsed: true
      input:
        sensor:
          name: Light sensor
          default: []
          selector:
            entity:
              filter:
                domain: sensor
                device_class: illuminance
        dark_lux:
          name: Night is at or below
          default: 5
          selector: &lux
            number:
              min: 0
              max: 100000
              mode: box
              unit_of_measurement: lx
        bright_lux:
          name: Day is at or above
          default: 200
          selector: *lux

mode: restart
triggers:
  - trigger: state
    id: sun
    entity_id: sun.sun
    to: [above_horizon, below_horizon]
  - trigger: time
    id: time
    at: [!input night_start, !input night_end]
  - trigger: state
    id: sensor
    entity_id: !input sensor
    to: ~
  - trigger: state
    entity_id: !input lights
    to: "on"
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded
variables:
  given:
    lights: !input lights
    sensor: !input sensor
    day: !input day_brightness
    night: !input night_brightness
    night_start: !input night_start
    night_end: !input night_end
    dark_lux: !input dark_lux
    bright_lux: !input bright_lux
  follow: !input follow
  lights: "{{ ([given.lights] | flatten | join(',')).replace(' ', '').split(',') }}"
  lux: "{{ [given.sensor] | flatten | map('states') | select('is_number') | map('float') | list }}"
  source: "{{ 'sun' if follow == 'sensor' and not lux else follow }}"
  # From 0 at night to 1 by day.
  daylight: >-
    {% if source == 'time' %}
      {% set start = today_at(given.night_start) %}
      {{ 0 if (now() - start).seconds < (today_at(given.night_end) - start).seconds else 1 }}
    {% elif source == 'sensor' %}
      {# The eye sees ratios of light. #}
      {% set dark, bright = log(1 + given.dark_lux | float), log(1 + given.bright_lux | float) %}
      {{ [0, (log(1 + [lux[0], 0] | max) - dark) / [bright - dark, 0.001] | max, 1] | median | round(3) }}
    {% else %}
      {{ 0 if is_state('sun.sun', 'below_horizon') else 1 }}
    {% endif %}
  percent: "{{ given.night | float + (given.day | float - given.night | float) * daylight }}"
conditions:
  - "{{ trigger.id | default('') not in ['sun', 'time', 'sensor'] or trigger.id in [source, follow] }}"
  - "{{ lights | select('is_state', 'on') | list | count > 0 }}"
actions:
  - action: light.turn_on
    target:
      entity_id: "{{ lights | select('is_state', 'on') | list }}"
    data:
      # 0 would turn it off.
      brightness: "{{ [(percent * 255 / 100) | round, 1] | max }}"
