blueprint:
  name: Light stairs step by step
  description: >-
    Lights a strip step by step from the end that saw motion, in the colour and
    brightness that it last had. Motion at the dark end of a partly lit strip lights all
    of it at once. When both ends have been still for a while, it goes out towards the
    end that saw motion last, even after a restart. An unavailable sensor counts as still.


    A strip that you turn on yourself stays on until you turn it off, even if motion lit
    it first. An automation that only changes its brightness or colour does not keep it on.
  domain: automation
  source_url: https://github.com/OWNER/i2c_led/blob/main/blueprints/automation/i2c_led/stairs.yaml
  homeassistant:
    min_version: 2026.3.0
  input:
    light:
      name: Strip
      description: A light with several pixels, on one chip or joined from several.
      selector:
        entity:
          filter:
            integration: i2c_led
            domain: light
            device_class: strip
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
      description: >-
        Enter 0 if each pixel is one step, and the number is taken from the strip.
        Otherwise, the number of stairs that share its pixels evenly.
      # Stored automations leave out a default, so this one cannot become 0.
      default: 12
      selector:
        number:
          min: 0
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
    night_glow:
      name: Glow of the end steps at night
      description: >-
        A share of the strip's brightness; 0 is none. If you turn the glow off, it
        returns after the next motion.
      default: 0
      selector:
        number:
          min: 0
          max: 100
          unit_of_measurement: "%"
    night:
      name: What says that it is night
      description: The sun while it is down, or anything else while it is on.
      default: sun.sun
      selector:
        entity:
          filter:
            domain: [sun, schedule, binary_sensor, input_boolean]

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
  # Turning on a light that is on changes no state, so only the action itself tells.
  - trigger: event
    id: command
    event_type: call_service
    event_data:
      domain: light
  - trigger: state
    id: glow
    entity_id: !input night
    to: ~
  - trigger: state
    id: turned_off
    entity_id: !input light
    from: "on"
    to: "off"
  # Each of these follows something that may have cut a run short.
  - trigger: state
    entity_id: !input light
    from: unavailable
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded
variables:
  given:
    light: !input light
    first_sensor: !input first_sensor
    last_sensor: !input last_sensor
    night: !input night
    steps: !input steps
    step_seconds: !input step_seconds
    night_glow: !input night_glow
  light: "{{ [given.light] | flatten | first }}"
  first_sensor: "{{ [given.first_sensor] | flatten | first }}"
  last_sensor: "{{ [given.last_sensor] | flatten | first }}"
  night: "{{ [given.night] | flatten | first }}"
  pace: "{{ [given.step_seconds | float, 0.01] | max }}"
  pixels: "{{ state_attr(light, 'pixel_count') or 1 }}"
  steps: "{{ given.steps | int or pixels }}"
  cause: "{{ trigger.id | default('') }}"
  # Motion shows a bar, whose effect reads like ['level', '25', 'reverse'].
  bar: "{{ (state_attr(light, 'effect') or '').split() }}"
  has_bar: "{{ bar[:1] == ['level'] }}"
  bar_level: "{{ bar[1] | float if has_bar else 0 }}"
  bar_direction: "{{ 'reverse' if 'reverse' in bar else 'forward' }}"
  is_resting: "{{ is_state(light, 'off') or (has_bar and bar_level == 0) }}"
  motion: >-
    {% if cause in ['forward', 'reverse'] %} {{ cause }}
    {% elif is_state(first_sensor, 'on') %} forward
    {% elif is_state(last_sensor, 'on') %} reverse
    {% endif %}
  direction: "{{ bar_direction if cause == 'command' else motion or bar_direction }}"
  # What a command to our strip asks: to `stay_on`, or that we `give_way` to it.
  wish: >-
    {% if cause == 'command' and (has_bar or this.attributes.current) %}
      {% set action, data = trigger.event.data.service, trigger.event.data.service_data %}
      {% set targets = data.items() | selectattr(0, 'search', '_id$') | map(attribute=1) | flatten %}
      {% set homes = [light, device_id(light), area_id(light)] | select | list %}
      {% set names = homes + homes | map('labels') | flatten + ['all', floor_id(light)] %}
      {% set is_plain = data | reject('search', '_id$|^transition$') | list == [] %}
      {% if (targets | join(',')).replace(' ', '').split(',') | intersect(names) %}
        {% if action != 'turn_on' or 'effect' in data %}
          {{ 'give_way' if bar_level and data.get('effect') != 'steady' }}
        {% elif (has_bar or is_resting) and (is_plain or trigger.event.context.user_id) %}
          {{ 'stay_on' if 'flash' not in data }}
        {% endif %}
      {% endif %}
    {% endif %}
  glow: &glow "{{ given.night_glow | float if is_state(night, ['on', 'below_horizon']) else 0 }}"
conditions:
  - or:
      - "{{ wish != '' }}"
      - &lights_up
        or:
          - "{{ bar_level > 0 and cause not in ['command', 'glow', 'turned_off'] }}"
          - and:
              - "{{ is_resting and motion != '' and cause not in ['command', 'glow', 'turned_off'] }}"
              - and: !input only_if
      - alias: The glow may be due, or over
        condition: template
        value_template: >-
          {% if cause == 'turned_off' %}
            {{ glow > 0 and trigger.from_state.attributes.effect is not match('level ') }}
          {% elif cause == 'glow' %}
            {{ is_resting and (glow > 0 or 'ends' in bar) }}
          {% else %}
            {{ is_resting and (glow > 0 or has_bar) and cause not in ['command', 'forward', 'reverse'] }}
          {% endif %}
actions:
  - if: "{{ wish == 'stay_on' }}"
    then:
      - action: light.turn_on
        target: &strip
          entity_id: !input light
        data:
          # The same as `off`, but it lets `wish` tell that this command is our own.
          effect: steady
      - stop: Somebody turned the strip on
  - variables:
      is_lit: "{{ wish == 'give_way' }}"
  - alias: Light up
    if: [*lights_up]
    then:
      - variables:
          is_lit: true
          # A bar has one lit end, so somebody at the other gets every step at once.
          origin: >-
            {{ steps - 1 if bar_level and direction != bar_direction
               else [(bar_level * steps / 100) | round, steps - 1] | min }}
          goal: "{{ steps }}"
      - &walk
        sequence:
          - variables:
              began: "{{ now().timestamp() }}"
              distance: "{{ (goal - origin) | abs }}"
              taken: 0
          - repeat:
              while:
                - "{{ taken < distance }}"
                - "{{ (goal > 0 and taken == 0) or state_attr(light, 'effect') is match('level ') }}"
              sequence:
                # The clock sets the pace. Where an action outlasts a step, two light as one.
                - variables:
                    due: "{{ (now().timestamp() - began) // pace + 1 }}"
                    taken: "{{ [taken + 1, due, distance] | median }}"
                - action: i2c_led.show_level
                  continue_on_error: true
                  target: *strip
                  data:
                    level: "{{ 100 * (origin + (taken if goal else -taken)) / steps }}"
                    direction: "{{ direction }}"
                    transition: "{{ pace }}"
                    end_glow: *glow
                    end_pixels: &end_pixels "{{ [(pixels / steps) | round, 1] | max }}"
                - delay: "{{ [0, began + taken * pace - now().timestamp(), pace] | median | round(3) }}"
  - alias: Stay lit, and go out
    if: "{{ is_lit }}"
    then:
      - wait_template: "{{ not is_state(first_sensor, 'on') and not is_state(last_sensor, 'on') }}"
      - delay: !input hold_seconds
      - variables:
          origin: "{{ steps }}"
          goal: 0
      - *walk
  - condition: "{{ is_state(light, 'off') or state_attr(light, 'effect') is match('level ') }}"
  - variables:
      glow: *glow
  - alias: If it went off without a command, its supply was cut, and must stay off
    if: "{{ is_lit and is_state(light, 'off') and cause != 'command' }}"
    then:
      - variables:
          glow: 0
  # Also if somebody turned it off halfway: only an empty bar is gone at the next plain on.
  - action: i2c_led.show_level
    continue_on_error: true
    target: *strip
    data:
      level: 0
      transition: "{{ pace if glow else 0 }}"
      end_glow: "{{ glow }}"
      end_pixels: *end_pixels
  - condition: "{{ glow == 0 }}"
  - action: light.turn_off
    target: *strip
