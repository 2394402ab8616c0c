blueprint:
  name: Notify when an LED fails
  description: >-
    Tells you when an LED on an ET6038 chip breaks, and which LED it is. The
    notification in Home Assistant goes away once all the LEDs work again.
  domain: automation
  source_url: https://github.com/OWNER/i2c_led/blob/main/blueprints/automation/i2c_led/notify_on_led_failure.yaml
  homeassistant:
    min_version: 2026.3.0
  input:
    sensors:
      name: LEDs to watch
      description: >-
        Pick the sensor named “LEDs” to watch all lights of a chip. To watch only one
        light, pick its Open circuit and Short circuit sensors.
      selector:
        entity:
          multiple: true
          filter:
            integration: i2c_led
            domain: binary_sensor
            device_class: problem
    notifiers:
      name: Also send a message to
      description: Your phone, for example. Leave empty for the notification only.
      default: []
      selector:
        entity:
          multiple: true
          filter:
            domain: notify
    send_all_clear:
      name: Send a message when an LED is no longer broken
      description: A message that was sent cannot be taken back, so this sends another.
      default: false
      selector:
        boolean:

mode: queued
max: 1000
triggers:
  # The attribute, so that a second failure counts while the sensor is already on.
  - trigger: state
    entity_id: !input sensors
    attribute: broken_leds
variables:
  notifiers: !input notifiers
  send_all_clear: !input send_all_clear
  sensor: "{{ trigger.entity_id }}"
  # Each of these is none while the sensor is unavailable, as it is during a reload.
  before: "{{ trigger.from_state.attributes.get('broken_leds') if trigger.from_state else none }}"
  broken: "{{ trigger.to_state.attributes.get('broken_leds') if trigger.to_state else none }}"
actions:
  - if: "{{ broken == [] or trigger.to_state is none }}"
    then:
      - action: persistent_notification.dismiss
        data:
          notification_id: "{{ sensor }}"
  # A sensor that returns has no new fault yet, since that takes two more readings.
  - condition: "{{ before is not none and broken is not none }}"
  - variables:
      title: "{{ trigger.to_state.name }}"
      # An LED is known by its output, since renaming a light changes its description.
      failed: >-
        {% set found = namespace(lines=[]) %}
        {% for led in broken if not before | selectattr('output', 'eq', led.output)
                                          | selectattr('fault', 'eq', led.fault) | list %}
          {% set found.lines = found.lines + [led.description] %}
        {% endfor %}
        {{ found.lines }}
      cleared: >-
        {{ before | rejectattr('output', 'in', broken | map(attribute='output') | list)
           | map(attribute='description') | list }}
  - if: "{{ broken | count > 0 and (failed | count > 0 or broken | count < before | count) }}"
    then:
      - action: persistent_notification.create
        data:
          notification_id: "{{ sensor }}"
          title: "{{ title }}"
          # This is read as Markdown, and a light's name must stay text.
          message: |-
            {% for led in broken -%}
            - {{ led.description | regex_replace('([][\\\\`*_()<>!#|~&:@.])', '\\\\\\1') }}
            {% endfor %}
  - condition: "{{ notifiers | count > 0 }}"
  - if: "{{ failed | count > 0 }}"
    then:
      - action: notify.send_message
        target:
          entity_id: "{{ notifiers }}"
        data:
          title: "{{ title }}"
          message: "{{ failed | join('; ') }}"
  - if: "{{ send_all_clear and cleared | count > 0 }}"
    then:
      - action: notify.send_message
        target:
          entity_id: "{{ notifiers }}"
        data:
          title: "{{ title }}"
          message: "No longer broken: {{ cleared | join('; ') }}"
