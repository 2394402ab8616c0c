blueprint:
  name: Light stairs step by step
  description: >-
    Lights your stairs step by step, starting at the end where somebody steps on. When
    nobody has moved for a while, the steps go out again in the direction of the last
    walker. The first and the last step can glow at night.


    If you turn the strip on yourself, it stays on until you turn it off. Another
    automation can change its brightness or colour, and the steps still go out.
  domain: automation
  source_url: https://github.com/OWNER/i2c_led/blob/main/blueprints/automation/i2c_led/stairs.yaml
  homeassistant:
    min_version: 2026.3.0
  input:
    light:
      name: Strip
      description: The strip that lights the steps. It can be joined from several chips.
      selector:
        entity:
          filter:
            integration: i2c_led
            domain: light
            device_class: strip
    first_sensor:
      name: Motion sensor at the first step
      description: >-
        The sensor at the end where the strip begins. If the steps light from the wrong
        end, swap the two sensors.
      selector: &sensor
        entity:
          filter:
            domain: [binary_sensor, input_boolean]
    last_sensor:
      name: Motion sensor at the last step
      description: The sensor at the other end of the stairs.
      selector: *sensor
    steps:
      name: Number of steps
      description: >-
        Enter how many steps your stairs have, such as 24. If you leave this empty, each
        pixel is one step, except that any multiple of 12 pixels makes 12 steps.
      # Automations that were saved when the default was 12 have no value here.
      default: ""
      selector:
        number:
          min: 0
          max: 100
          mode: box
    step_seconds:
      name: Time for each step
      description: Make this shorter if you walk faster than the light.
      default: 0.3
      selector:
        number:
          min: 0.1
          max: 5
          step: 0.1
          unit_of_measurement: s
    hold_seconds:
      name: Time to stay lit
      description: >-
        How long the stairs stay lit once all steps are on and neither sensor sees motion.
      default: 30
      selector:
        number:
          min: 0
          max: 3600
          mode: box
          unit_of_measurement: s
    brightness:
      name: Brightness
      description: >-
        How bright motion lights the stairs. Leave this empty to use the brightness that
        the strip last had.
      default: ""
      selector:
        number:
          min: 1
          max: 100
          mode: box
          unit_of_measurement: "%"
    only_if:
      name: Only light up if
      description: For example, only after sunset. Leave this empty to light up at any time.
      default: []
      selector:
        condition:
    night_glow:
      name: Glow of the end steps at night
      description: >-
        Keeps the first and the last step dim at night, at this share of the strip's
        brightness. Try 10 %, or 0 for no glow. If you turn the glow off, it returns after
        the next motion.
      default: 0
      selector:
        number:
          min: 0
          max: 100
          unit_of_measurement: "%"
    night:
      name: When it is night
      description: >-
        With the sun, the end steps glow from sunset to sunrise. With a schedule, a
        sensor or a toggle, they glow while that is on.
      default: sun.sun
      selector:
        entity:
          filter:
            domain: [sun, schedule, binary_sensor, input_boolean]

mode: parallel
triggers:
  - trigger: state
    id: forward
    entity_id: !input first_sensor
    to: "on"
  - trigger: state
    id: reverse
    entity_id: !input last_sensor
    to: "on"
  # The other triggers only set the glow. Setting the same glow again changes nothing.
  - trigger: state
    entity_id: !input night
    to: ~
  - trigger: state
    entity_id: !input light
    from: unavailable
  - trigger: homeassistant
    event: start
  - trigger: event
    id: saved
    event_type: automation_reloaded
variables:
  light: !input light
  given_steps: !input steps
  brightness: !input brightness
  night_glow: !input night_glow
  pixels: "{{ state_attr([light] | flatten | first, 'pixel_count') or 1 }}"
  steps: "{{ given_steps | int(0 if pixels % 12 else 12) or pixels }}"
conditions:
  - alias: The strip is available
    condition: template
    value_template: "{{ pixels > 1 }}"
  - alias: Saving another automation changes nothing
    condition: template
    value_template: >-
      {{ trigger.id | default('') != 'saved'
         or now() - as_datetime(this.last_changed) < timedelta(seconds=5) }}
actions:
  - alias: Light the steps
    if:
      - condition: trigger
        id: [forward, reverse]
      # Lit stairs may make the conditions false, as with a sensor for darkness.
      - or:
          - condition: state
            entity_id: !input light
            attribute: effect
            state: walk
          - and: !input only_if
    then:
      - action: i2c_led.walk
        target: &strip
          entity_id: !input light
        data:
          direction: "{{ trigger.id }}"
          steps: "{{ steps }}"
          step_seconds: !input step_seconds
          hold_seconds: !input hold_seconds
          hold_while: [!input first_sensor, !input last_sensor]
          brightness_pct: "{{ brightness or none }}"
  - alias: Without a glow of its own, leave alone a glow that something else has set
    or:
      - "{{ night_glow | float > 0 }}"
      - condition: trigger
        id: saved
  - alias: Set the glow, unless it is unknown whether it is night
    choose:
      - conditions:
          - condition: state
            entity_id: !input night
            state: ["on", below_horizon]
        sequence:
          - action: i2c_led.glow
            target: *strip
            data:
              end_glow: !input night_glow
              end_pixels: "{{ [(pixels / steps) | round, 1] | max }}"
      - conditions:
          - condition: state
            entity_id: !input night
            state: ["off", above_horizon]
        sequence:
          - action: i2c_led.glow
            target: *strip
            data:
              end_glow: 0
