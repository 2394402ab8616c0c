blueprint:
  name: Daylight for a tank or a bedroom
  description: >-
    Fades lights up in the morning and down in the evening, and leaves their colours as
    they are. The brightness follows the time of day, so it is right after a restart.


    A light that you turn off stays off until the next sunrise. If you turn it on again
    during the day, it goes to the brightness for that time. If you dim it between sunrise
    and sunset, that lasts until sunset or a restart. After sunset, nothing changes your
    lights until the morning.
  domain: automation
  source_url: https://github.com/OWNER/i2c_led/blob/main/blueprints/automation/i2c_led/daylight.yaml
  homeassistant:
    min_version: 2026.3.0
  input:
    lights:
      name: Lights
      description: The lights that rise and set together.
      selector:
        entity:
          multiple: true
          filter:
            integration: i2c_led
            domain: light
    dawn_start:
      name: Sunrise starts at
      description: When the lights begin to brighten.
      default: "07:00:00"
      selector:
        time:
    dawn_minutes:
      name: Sunrise takes
      description: With 30, a sunrise that starts at 7:00 is complete at 7:30.
      default: 30
      selector: &minutes
        number:
          min: 1
          max: 720
          mode: box
          unit_of_measurement: min
    dusk_end:
      name: Sunset ends at
      description: When the lights reach their night brightness. This may be after midnight.
      default: "21:00:00"
      selector:
        time:
    dusk_minutes:
      name: Sunset takes
      description: With 30, a sunset that ends at 21:00 starts at 20:30.
      default: 30
      selector: *minutes
    day_brightness:
      name: Brightness by day
      description: From the end of the sunrise to the start of the sunset.
      default: 100
      selector: &percent
        number:
          min: 0
          max: 100
          unit_of_measurement: "%"
    night_brightness:
      name: Brightness at night
      description: 0 turns the lights off. Try 2 % for moonlight in a fish tank.
      default: 0
      selector: *percent

mode: queued
max: 100
triggers:
  - trigger: time_pattern
    id: minute
    minutes: "*"
  - trigger: state
    entity_id: !input lights
    from: "off"
    to: "on"
  - trigger: state
    id: returned
    entity_id: !input lights
    from: unavailable
    to: ["on", "off"]
    # Until the chip's other lights are back too.
    for: 2
  - trigger: homeassistant
    event: start
  - trigger: event
    id: saved
    event_type: automation_reloaded
variables:
  given:
    lights: !input lights
    times: [!input dawn_start, !input dusk_end]
    dawn_minutes: !input dawn_minutes
    dusk_minutes: !input dusk_minutes
    day_brightness: !input day_brightness
    night_brightness: !input night_brightness
  lights: "{{ ([given.lights] | flatten | join(',')).replace(' ', '').split(',') }}"
  # Without quotes, YAML reads 21:00 as a number of minutes, and 21:00:00 as seconds.
  times: >-
    [{% for time in given.times %}
      "{{ time if time is string else (time * (60 if time < 1440 else 1)) | timestamp_custom('%X', false) }}",
    {% endfor %}]
  dawn_start: "{{ times[0] }}"
  dawn_minutes: "{{ given.dawn_minutes | float }}"
  dusk_end: "{{ times[1] }}"
  dusk_minutes: "{{ given.dusk_minutes | float }}"
  day_brightness: "{{ given.day_brightness | float }}"
  night_brightness: "{{ given.night_brightness | float }}"
  # Times are timestamps. The day is the one whose dawn came last.
  time: "{{ now().timestamp() }}"
  next_minute: "{{ time // 60 * 60 + 60 }}"
  day_start: >-
    {% set today = today_at(dawn_start) %}
    {{ (today - timedelta(days=1 if today.timestamp() > time else 0)).timestamp() }}
  day_end: >-
    {% set length = (today_at(dusk_end) - today_at(dawn_start)).seconds or 86400 %}
    {{ (day_start | as_datetime | as_local + timedelta(seconds=length)).timestamp() }}
  # Rounded up, since 0 would turn a light off in the middle of a slow dawn.
  brightness: >-
    {% macro at(moment) %}
      {% set dawn = (moment - day_start) / 60 / dawn_minutes %}
      {% set dusk = (day_end - moment) / 60 / dusk_minutes %}
      {% set share = [0, [dawn, dusk] | min, 1] | median %}
      {% set percent = night_brightness + (day_brightness - night_brightness) * share %}
      {{ (percent * 255 / 100) | round(0, 'ceil') }}
    {% endmacro %}
    {{ {'now': at(time) | int, 'next_minute': at(next_minute) | int} }}
  # A run after this time leaves nothing to do until the next dawn or dusk.
  steady_from: >-
    {{ day_end if next_minute > day_end - 60 * dusk_minutes else day_start + 60 * dawn_minutes }}
  # This outlives a restart, so it tells a missed dawn from a light that was turned off.
  last_run: "{{ this.attributes.last_triggered | as_timestamp(0) }}"
  # Saving any automation fires automation_reloaded, but loads only that automation anew.
  is_other_save: >-
    {% set loaded = this.last_changed | as_timestamp %}
    {{ trigger.id | default('') == 'saved' and (last_run >= loaded or now().timestamp() - loaded > 10) }}
  catching_up: "{{ trigger.id | default('') != 'minute' }}"
  due: >-
    {% set due = namespace(lights=[]) %}
    {% for light in lights | select('has_value') %}
      {% set is_cause = trigger.entity_id | default(light) == light %}
      {% set has_returned = is_cause and trigger.id | default('') == 'returned' %}
      {% set last_set = [last_run, trigger.from_state.last_changed.timestamp() if has_returned else time] | min %}
      {# A light that returns, as in a reload, keeps its brightness unless it missed a run. #}
      {% set is_reset = catching_up and is_cause and not has_returned and time < day_end %}
      {% set is_behind = last_set < steady_from or is_reset %}
      {% if last_set < day_start or (is_behind and is_state(light, 'on')) %}
        {% set due.lights = due.lights + [light] %}
      {% endif %}
    {% endfor %}
    {{ due.lights }}
# Nightfall counts as a run even if all lights are off, or it would darken the next one on.
conditions:
  - "{{ not is_other_save }}"
  - >-
    {{ due | count > 0 or (last_run < day_end <= time and lights | select('has_value') | list | count > 0) }}
actions:
  - condition: "{{ due | count > 0 }}"
  - if: "{{ catching_up }}"
    then:
      - action: light.turn_on
        target:
          entity_id: "{{ due }}"
        data:
          brightness: "{{ brightness.now }}"
          transition: 0
  - action: light.turn_on
    target:
      entity_id: "{{ due }}"
    data:
      brightness: "{{ brightness.next_minute }}"
      transition: "{{ (next_minute - time) | round(2) }}"
