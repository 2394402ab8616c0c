- id: stairs
  alias: Stairs
  use_blueprint:
    path: i2c_led/stairs.yaml
    input:
      light: light.stairs
      first_sensor: input_boolean.motion_downstairs
      last_sensor: input_boolean.motion_upstairs
      steps: 0
      hold_seconds: 5
      night_glow: 20
      night: input_boolean.night
- id: motion_ends
  alias: Motion ends by itself
  mode: parallel
  triggers:
    - trigger: state
      entity_id: [input_boolean.motion_downstairs, input_boolean.motion_upstairs]
      to: "on"
      for: 2
  actions:
    - action: input_boolean.turn_off
      target:
        entity_id: "{{ trigger.entity_id }}"
