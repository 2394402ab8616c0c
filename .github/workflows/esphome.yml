name: ESPHome

on:
  push:
    branches: [main]
    paths: [esphome/**, .github/workflows/esphome.yml]
  pull_request:
    paths: [esphome/**, .github/workflows/esphome.yml]
  # A new release of ESPHome can break the component.
  schedule:
    - cron: "41 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  compile:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        board: [esp32, esp8266]
        variant: [component, bridge]
        # The oldest release that the package accepts, and the newest.
        esphome: ["esphome==2026.10.0", esphome]
        include:
          - {board: esp32, variant: arduino, esphome: esphome}
    defaults:
      run:
        working-directory: esphome
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.14"
      - run: pip install '${{ matrix.esphome }}'
      - name: Take the component and the package from this commit
        run: >-
          sed -i -E
          -e 's|source: github://.*|source: components|'
          -e 's|github://.*/(i2c_led.yaml)@main|!include \1|'
          example_${{ matrix.board }}.yaml
      - name: Use Arduino in place of ESP-IDF
        if: matrix.variant == 'arduino'
        run: sed -i 's/esp-idf/arduino/' example_esp32.yaml
      - name: Use the bridge in place of the component
        if: matrix.variant == 'bridge'
        run: |
          sed -i -e '/^external_components:/,$d' -e 's/^i2c:$/&\n  id: i2c_led_bus/' example_${{ matrix.board }}.yaml
          cat >> example_${{ matrix.board }}.yaml <<END
          packages:
            i2c_led: !include {file: i2c_led_bridge.yaml, vars: {i2c_led_addresses: "0x3A, 0x3C"}}
          END
      - name: Add a relay and a button, so that all of the fallback is compiled
        if: matrix.variant != 'bridge'
        run: |
          cat >> example_${{ matrix.board }}.yaml <<END
            supply_switch: relay
          switch: [{platform: gpio, pin: GPIO12, id: relay}]
          binary_sensor:
            - platform: gpio
              name: Motion
              pin: GPIO13
              on_press:
                - if:
                    condition: {i2c_led.in_fallback: }
                    then: [i2c_led.fallback_on: {for: 60s}]
          END
      - name: Make up secrets
        run: |
          cat > secrets.yaml <<END
          wifi_ssid: Home
          wifi_password: "$(openssl rand -hex 8)"
          api_key: "$(openssl rand -base64 32)"
          END
      - run: esphome compile example_${{ matrix.board }}.yaml
