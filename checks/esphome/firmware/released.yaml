# A node that was flashed with our first release, whose package must never be edited.
packages:
  node: !include no_package.yaml
  i2c_led: !include
    file: released_package.yaml
    vars:
      i2c_led_bus: lamp_bus
      i2c_led_addresses: "0x23, 0x25, 0x3A, 0x3C, 0x3D, 0x3E, 0x40, 0x42, 0x54, 0x71"
