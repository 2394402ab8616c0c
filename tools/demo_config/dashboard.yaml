views:
  - title: Simulated board
    type: sections
    max_columns: 3
    sections:
      - type: grid
        cards:
          - type: heading
            heading: 20 stairs, joined from two PCA9685s
          - type: picture-entity
            entity: image.pca9685_0x40_simulated_leds
            show_name: false
            show_state: false
          - type: picture-entity
            entity: image.pca9685_0x41_simulated_leds
            show_name: false
            show_state: false
          - type: entities
            entities:
              - input_boolean.motion_downstairs
              - input_boolean.motion_upstairs
              - input_boolean.night
              - light.stairs
      - type: grid
        cards:
          - type: heading
            heading: ET6038 with RGB lights
          - type: picture-entity
            entity: image.et6038_0x3a_simulated_leds
            show_name: false
            show_state: false
          - type: tile
            entity: light.et6038_0x3a_out1_3
            name: OUT1-3
            features: [type: light-brightness]
          - type: tile
            entity: light.et6038_0x3a_out4_6
            name: OUT4-6
            features: [type: light-color-temp]
          - type: tile
            entity: button.break_an_led
            hide_state: true
            tap_action: &press {action: toggle}
            icon_tap_action: *press
          - type: tile
            entity: button.mend_the_led
            hide_state: true
            tap_action: *press
            icon_tap_action: *press
          - type: tile
            entity: binary_sensor.et6038_0x3a_problem
            name: Broken LEDs
          - type: tile
            entity: sensor.et6038_0x3a_estimated_current
            name: Current
      - type: grid
        cards:
          - type: heading
            heading: ET6038 with a 12-pixel ring
          - type: picture-entity
            entity: image.et6038_0x3b_simulated_leds
            show_name: false
            show_state: false
          - type: tile
            entity: light.et6038_0x3b_out1_36
            name: Ring
            features: [type: light-brightness]
            grid_options: {columns: 12}
          - type: tile
            entity: number.et6038_0x3b_out1_36_effect_speed
            name: Effect speed
            features: [type: numeric-input]
            grid_options: {columns: 12}
      - type: grid
        cards:
          - type: heading
            heading: ET6935 display
          - type: picture-entity
            entity: image.et6935_0x42_preview
            show_name: false
            show_state: false
          - type: entities
            entities:
              - {entity: light.et6935_0x42, name: Display}
              - {entity: select.et6935_0x42_content, name: Content}
              - {entity: text.et6935_0x42_text, name: Text}
              - {entity: input_number.temperature, name: Temperature}
      - type: grid
        cards:
          - type: heading
            heading: A sign, joined from two HT16K33s
          - type: picture-entity
            entity: image.sign_preview
            show_name: false
            show_state: false
          - type: entities
            entities:
              - {entity: select.sign_content, name: Content}
              - {entity: text.sign_text, name: Text}
      - type: grid
        cards:
          - type: heading
            heading: HT16K33 that turns pages
          - type: picture-entity
            entity: image.ht16k33_0x71_preview
            show_name: false
            show_state: false
          - type: entities
            entities:
              - {entity: select.ht16k33_0x71_content, name: Content}
              - {entity: text.ht16k33_0x71_text, name: Text}
              - button.start_the_tea_timer
              - button.send_an_alert
              - button.dismiss_the_alert
      - type: grid
        cards:
          - type: heading
            heading: AiP33236 with RGBW lights
          - type: picture-entity
            entity: image.aip33236_0x3c_simulated_leds
            show_name: false
            show_state: false
          - type: tile
            entity: light.aip33236_0x3c_out1_4
            name: OUT1-4
            features: [type: light-brightness]
          - type: tile
            entity: light.aip33236_0x3c_out5_8
            name: OUT5-8
            features: [type: light-brightness]
      - type: grid
        cards:
          - type: heading
            heading: ET6037Y with tunable whites
          - type: picture-entity
            entity: image.et6037y_0x23_simulated_leds
            show_name: false
            show_state: false
          - type: tile
            entity: light.et6037y_0x23_out0_1
            name: OUT0-1
            features: [type: light-color-temp]
          - type: tile
            entity: light.et6037y_0x23_out2_3
            name: OUT2-3
            features: [type: light-color-temp]
      - type: grid
        cards:
          - type: heading
            heading: ET6034A with RGB and single lights
          - type: picture-entity
            entity: image.et6034a_0x25_simulated_leds
            show_name: false
            show_state: false
          - type: tile
            entity: light.et6034a_0x25_out0_2
            name: OUT0-2
            features: [type: light-brightness]
          - type: tile
            entity: light.et6034a_0x25_out6
            name: OUT6
            features: [type: light-brightness]
      - type: grid
        cards:
          - type: heading
            heading: Left for you
          - type: markdown
            content: >-
              The simulated ET6038 at 0x39 has six RGB LEDs on scrambled outputs.
              [Add it](/_my_redirect/config_flow_start?domain=i2c_led), and choose
              **guide me** for its lights. The IS31FL3236 at 0x3D and the IS31FL3235 at
              0x3E are free too: add each as a strip. Then add the integration once more,
              and choose **Join** in the list of buses.
