blueprint:
  name: Dim a display at night
  description: >-
    Dims a bedside clock, or any display, at night and brightens it by day. A display that
    you have turned off stays off. A brightness that you set yourself lasts until day or
    night begins, the light sensor's reading changes, or Home Assistant restarts.
  domain: automation
  source_url: https://github.com/OWNER/i2c_led/blob/main/blueprints/automation/i2c_led/dim_at_night.yaml
  homeassistant:
    min_version: 2026.3.0
  input:
    lights:
      name: Displays
      description: The displays to dim together.
      selector:
        entity:
          multiple: true
          filter:
            integration: i2c_led
            domain: light
            device_class: display
    follow:
      name: When to dim
      description: For fixed times or a light sensor, also fill in its section below.
      default: sun
      selector:
        select:
          options:
            - {value: sun, label: From sunset to sunrise}
            - {value: time, label: At fixed times}
            - {value: sensor, label: When a light sensor finds the room dark}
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
      description: At 0, the display is as dim as it can be, and still on.
      default: 0
      selector: *percent
    by_time:
      name: Fixed times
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
      name: Light sensor
      description: >-
        Between the two readings below, the display dims gradually. While the sensor is
        unavailable, the display is dim from sunset to sunrise.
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
          name: Reading in the dark
          description: At or below this, the display has its night brightness. A dark bedroom reads under 5 lx.
          default: 5
          selector: &lux
            number:
              min: 0
              max: 100000
              mode: box
              unit_of_measurement: lx
        bright_lux:
          name: Reading in daylight
          description: At or above this, the display has its day brightness. A lit room reads about 200 lx.
          default: 200
          selector: *lux

mode: queued
max: 100
triggers:
  - trigger: state
    id: sun
    entity_id: sun.sun
    not_from: [unavailable, unknown]
    to: [above_horizon, below_horizon]
  - trigger: time
    id: time
    at: [!input night_start, !input night_end]
  - trigger: state
    id: sensor
    entity_id: !input sensor
    to: ~
  - trigger: state
    id: light
    entity_id: !input lights
    to: "on"
  - trigger: homeassistant
    event: start
  - trigger: event
    id: saved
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
  last_run: "{{ this.attributes.last_triggered | as_timestamp(0) }}"
  # Saving any automation fires automation_reloaded, but loads only that automation anew.
  is_other_save: >-
    {% set loaded = this.last_changed | as_timestamp %}
    {{ trigger.id | default('') == 'saved' and (last_run >= loaded or now().timestamp() - loaded > 10) }}
  # A light that returns from unavailable, as in a reload, needs a run only if it missed one.
  is_idle_return: >-
    {% set before = trigger.from_state if trigger.id | default('') == 'light' else none %}
    {{ before is not none and before.state == 'unavailable' and last_run < before.last_changed.timestamp() }}
  has_own_brightness: >-
    {{ trigger.id | default('') == 'light' and trigger.from_state is not none
       and trigger.from_state.state == 'off' and 'turned_on_with_brightness' in trigger.to_state.attributes }}
  # A display that comes on does not change the others. A display that is on only for
  # a message is left alone, since any command would keep it on afterwards.
  due: >-
    {{ ([trigger.entity_id] if trigger.id | default('') == 'light' else lights) | select('is_state', 'on')
       | reject('is_state_attr', 'woken', true) | list }}
conditions:
  - "{{ trigger.id | default('') not in ['sun', 'time', 'sensor'] or trigger.id in [source, follow] }}"
  - "{{ not (is_other_save or is_idle_return or has_own_brightness) }}"
actions:
  # This is not among the conditions, so that a run that a display misses is recorded.
  - condition: "{{ due | count > 0 }}"
  - action: light.turn_on
    target:
      entity_id: "{{ due | select('is_state', 'on') | list }}"
    data:
      # 0 would turn it off.
      brightness: "{{ [(percent * 255 / 100) | round, 1] | max }}"
