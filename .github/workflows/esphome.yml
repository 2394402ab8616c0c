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
        # The oldest release that the package accepts, and the newest.
        esphome: ["esphome==2026.10.0", esphome]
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
      - name: Make up secrets
        run: |
          cat > secrets.yaml <<END
          wifi_ssid: Home
          wifi_password: "$(openssl rand -hex 8)"
          api_key: "$(openssl rand -base64 32)"
          END
      - run: esphome compile example_${{ matrix.board }}.yaml
