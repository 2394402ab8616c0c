blueprint:
  name: Test LEDs on a schedule
  description: >-
    Presses an ET6038's Test LEDs button, so that lights which are seldom on get judged
    too. They glow faintly for a moment.
  domain: automation
  source_url: https://github.com/OWNER/i2c_led/blob/main/blueprints/automation/i2c_led/scheduled_led_test.yaml
  homeassistant:
    min_version: 2026.3.0
  input:
    buttons:
      name: Test LEDs buttons
      selector:
        entity:
          multiple: true
          filter:
            integration: i2c_led
            domain: button
    at:
      name: Time
      default: "12:00:00"
      selector:
        time:
    days:
      name: Days
      default: [mon, tue, wed, thu, fri, sat, sun]
      selector:
        select:
          multiple: true
          options:
            - {value: mon, label: Monday}
            - {value: tue, label: Tuesday}
            - {value: wed, label: Wednesday}
            - {value: thu, label: Thursday}
            - {value: fri, label: Friday}
            - {value: sat, label: Saturday}
            - {value: sun, label: Sunday}

triggers:
  - trigger: time
    at: !input at
    weekday: !input days
actions:
  - action: button.press
    target:
      entity_id: !input buttons
