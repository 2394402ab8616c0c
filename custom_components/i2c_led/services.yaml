set_pixels:
  target: &strips
    entity:
      integration: i2c_led
      domain: light
      device_class: strip
  fields:
    colours:
      required: true
      example: '["red", "#00ff00", [0, 0, 255]]'
      selector:
        object:
    transition: &transition
      selector:
        number:
          min: 0
          max: 6553
          step: any
          mode: box
          unit_of_measurement: s

show_level:
  target:
    entity:
      integration: i2c_led
      domain: light
      device_class: [strip, display]
  fields:
    level:
      required: true
      example: 40
      selector:
        number:
          min: 0
          max: 100
          unit_of_measurement: "%"
    direction: &direction
      default: forward
      selector:
        select:
          translation_key: direction
          options: [forward, reverse]
    end_glow:
      selector:
        number:
          min: 0
          max: 100
          unit_of_measurement: "%"
    end_pixels: &end_pixels
      selector:
        number:
          min: 1
          max: 9999
          mode: box
    transition: *transition

walk:
  target: *strips
  fields:
    direction: *direction
    steps:
      selector:
        number:
          min: 0
          max: 9999
          mode: box
    step_seconds:
      default: 0.3
      selector:
        number:
          min: 0
          max: 60
          step: any
          mode: box
          unit_of_measurement: s
    hold_seconds:
      default: 30
      selector:
        number:
          min: 0
          max: 86400
          step: any
          mode: box
          unit_of_measurement: s
    hold_while:
      selector:
        entity:
          multiple: true
    brightness_pct:
      selector:
        number:
          min: 1
          max: 100
          unit_of_measurement: "%"

glow:
  target: *strips
  fields:
    end_glow:
      required: true
      example: 10
      selector:
        number:
          min: 0
          max: 100
          unit_of_measurement: "%"
    end_pixels: *end_pixels

stop_fade:
  target:
    entity:
      integration: i2c_led
      domain: light

show_text:
  target: &displays
    entity:
      integration: i2c_led
      domain: light
      device_class: display
  fields:
    text:
      required: true
      example: "21.5°C"
      selector:
        text:
    duration: &duration
      selector:
        number:
          min: 0
          max: 86400
          step: any
          mode: box
          unit_of_measurement: s
    message_id: &message_id
      example: washer
      selector:
        text:
    wake: &wake
      default: false
      selector:
        boolean:

show_bitmap:
  target: *displays
  fields:
    rows:
      example: '["#..#", ".##."]'
      # An object selector reads YAML, which drops each line that starts with a "#".
      selector:
        text:
          multiline: true
    segments:
      example: '["abg", "cdg"]'
      selector:
        object:
    duration: *duration
    message_id: *message_id
    wake: *wake

dismiss:
  target: *displays
  fields:
    message_id: *message_id

identify:
  fields:
    config_entry_id: &chip
      required: true
      selector:
        config_entry:
          integration: i2c_led
    outputs:
      required: true
      example: "1-3"
      selector:
        text:
    duration:
      <<: *duration
      default: 3

simulate_fault:
  fields:
    config_entry_id: *chip
    fault:
      required: true
      selector:
        select:
          translation_key: fault
          options: [open, short, power_cut, unplug, clear]
    outputs:
      example: "1-3"
      selector:
        text:
