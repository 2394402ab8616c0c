# A complete node on an ESP32.
esphome:
  name: led-node

esp32:
  variant: esp32
  framework:
    type: esp-idf

logger:

wifi:
  ssid: !secret wifi_ssid
  password: !secret wifi_password

api:
  # Without a key, anyone on your network can write to the chips.
  encryption:
    key: !secret api_key

ota:
  - platform: esphome
    # Updates use the same key.
    encryption:

i2c:
  sda: GPIO21
  scl: GPIO22
  # ESPHome's default of 50 kHz is slow for effects.
  frequency: 400kHz
  scan: false

external_components:
  - source: github://OWNER/i2c_led@main

packages:
  i2c_led: github://OWNER/i2c_led/esphome/i2c_led.yaml@main

i2c_led:
  # Your LED chips. No other address can be written or read.
  addresses: [0x3A, 0x3C]
