# A complete node on an ESP32. Keep i2c_led_bridge.yaml beside this file.
esphome:
  name: led-node
  min_version: 2026.10.0

esp32:
  variant: esp32
  framework:
    type: esp-idf

logger:

wifi:
  ssid: !secret wifi_ssid
  password: !secret wifi_password
  # Power saving delays every frame.
  power_save_mode: none

api:
  # Without a key, anyone on your network can write to the chips.
  encryption:
    key: !secret api_key

ota:
  - platform: esphome
    # Updates use the same key.
    encryption:

i2c:
  id: i2c_led_bus
  sda: GPIO21
  scl: GPIO22
  # ESPHome's default of 50 kHz is slow for effects.
  frequency: 400kHz
  scan: false

packages:
  i2c_led: !include
    file: i2c_led_bridge.yaml
    vars:
      # Your LED chips. No other address can be written or read.
      i2c_led_addresses: "0x3A, 0x3C"
