# A node with the package that needs no component. 0x00 and 0x84 are an owner's mistakes.
packages:
  node: !include no_package.yaml
  i2c_led: !include
    file: ../../../esphome/i2c_led_bridge.yaml
    vars:
      i2c_led_bus: lamp_bus
      i2c_led_addresses: "0x00, 0x23, 0x25, 0x3A, 0x3C, 0x3D, 0x3E, 0x40, 0x42, 0x54, 0x71, 0x84"
