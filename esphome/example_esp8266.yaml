# A complete node on an ESP8266.
esphome:
  name: led-node

esp8266:
  board: d1_mini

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
  sda: GPIO4  # D2
  scl: GPIO5  # D1
  # ESPHome's default of 50 kHz is slow for effects.
  frequency: 400kHz
  scan: false
  # Or a line that is held low stops the node for 1.5 s at each try.
  timeout: 10ms

external_components:
  - source: github://OWNER/i2c_led@main

packages:
  i2c_led: github://OWNER/i2c_led/esphome/i2c_led.yaml@main

i2c_led:
  # Your LED chips. No other address can be written or read.
  addresses: [0x3A, 0x3C]
