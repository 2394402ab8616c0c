homeassistant:
  country: GB
frontend:
my:
sun:
lovelace:
  dashboards:
    i2c-led:
      mode: yaml
      title: I2C LED Drivers
      icon: mdi:led-on
      filename: dashboard.yaml

# The frontend's editors save to these files.
automation: !include automations.yaml
scene: !include scenes.yaml
script: !include scripts.yaml

# Stand-ins for the sensors of a home.
input_boolean:
  motion_downstairs:
    name: Motion downstairs
    icon: mdi:motion-sensor
  motion_upstairs:
    name: Motion upstairs
    icon: mdi:motion-sensor
  night:
    name: Night
    icon: mdi:weather-night
    initial: true
input_number:
  temperature:
    name: Set the temperature
    icon: mdi:thermometer
    unit_of_measurement: °C
    min: -20
    max: 50
    step: 0.1
    initial: 21.4
timer:
  tea:
    name: Tea
    duration: 90

template:
  - sensor:
      - name: Temperature
        unique_id: temperature
        device_class: temperature
        unit_of_measurement: °C
        state: "{{ states('input_number.temperature') }}"
  - button:
      - name: Break an LED
        icon: mdi:flash-off
        press:
          - action: i2c_led.simulate_fault
            data:
              config_entry_id: &chip "{{ config_entry_id('light.et6038_0x3a_out1_3') }}"
              fault: open
              outputs: 1
          # A poll would take up to 20 s, and cannot judge a dark LED.
          - &test_leds
            action: button.press
            target:
              entity_id: button.et6038_0x3a_test_leds
      - name: Mend the LED
        icon: mdi:wrench
        press:
          - action: i2c_led.simulate_fault
            data:
              config_entry_id: *chip
              fault: clear
          - *test_leds
      - name: Start the tea timer
        icon: mdi:tea
        press:
          - action: timer.start
            target:
              entity_id: timer.tea
      - name: Send an alert
        icon: mdi:message-alert-outline
        press:
          - action: i2c_led.show_text
            target: &kitchen
              entity_id: light.ht16k33_0x71
            data:
              text: door
              message_id: door
              wake: true
      - name: Dismiss the alert
        icon: mdi:message-off-outline
        press:
          - action: i2c_led.dismiss
            target: *kitchen
