blueprint:
  name: Test LEDs on a schedule
  description: >-
    An ET6038 chip notices a broken LED only while that LED is bright. This also tests
    the lights that are off or dim, by letting all LEDs glow faintly for a moment. To
    hear of the result, use the blueprint "Notify when an LED fails" as well.
  domain: automation
  source_url: https://github.com/OWNER/i2c_led/blob/main/blueprints/automation/i2c_led/scheduled_led_test.yaml
  homeassistant:
    min_version: 2026.3.0
  input:
    buttons:
      name: Chips to test
      description: Pick the Test LEDs button of each chip.
      selector:
        entity:
          multiple: true
          filter:
            integration: i2c_led
            domain: button
            device_class: identify
    at:
      name: Time of the test
      description: Lights that are on blink once, so pick a time when nobody minds.
      default: "12:00:00"
      selector:
        time:
    days:
      name: Days of the test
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
