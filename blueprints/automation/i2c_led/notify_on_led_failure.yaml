blueprint:
  name: Notify when an LED fails
  description: >-
    Shows a notification that names each open or shorted LED that an ET6038 finds, and
    sends it to any notify entities that you pick.
  domain: automation
  source_url: https://github.com/OWNER/i2c_led/blob/main/blueprints/automation/i2c_led/notify_on_led_failure.yaml
  homeassistant:
    min_version: 2026.3.0
  input:
    sensors:
      name: Fault sensors
      description: A chip's own sensor, named LEDs, covers all its lights.
      selector:
        entity:
          multiple: true
          filter:
            integration: i2c_led
            domain: binary_sensor
    notifiers:
      name: Also send to
      default: []
      selector:
        entity:
          multiple: true
          filter:
            domain: notify

mode: queued
max: 100
triggers:
  # The attribute, so that a second failure counts while the sensor is already on.
  - trigger: state
    entity_id: !input sensors
    attribute: faulty_outputs
variables:
  notifiers: !input notifiers
  failed: >-
    {% set known = trigger.from_state.attributes.get('faulty_outputs', []) if trigger.from_state else [] %}
    {% set faulty = trigger.to_state.attributes.get('faulty_outputs', []) if trigger.to_state else [] %}
    {{ faulty | reject('in', known) | list }}
  broken: >-
    {{ (trigger.to_state.attributes.get('broken_leds', []) if trigger.to_state else [])
       | map(attribute='description') | list }}
conditions: "{{ failed | count > 0 }}"
actions:
  - action: persistent_notification.create
    data:
      notification_id: "{{ trigger.entity_id }}"
      title: "{{ trigger.to_state.name }}"
      # This is read as Markdown, and a light's name must stay text.
      message: |-
        {% for line in broken -%}
        - {{ line | regex_replace('([][\\\\`*_()<>!#|~&:@.])', '\\\\\\1') }}
        {% endfor %}
  - condition: "{{ notifiers | count > 0 }}"
  - action: notify.send_message
    target:
      entity_id: "{{ notifiers }}"
    data:
      title: "{{ trigger.to_state.name }}"
      message: "{{ broken | join('; ') }}"
