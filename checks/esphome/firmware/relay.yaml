# The node with buttons, whose relay switches the LEDs' supply.
packages:
  node: !include buttons.yaml

i2c_led:
  supply_switch: relay
  supply_on_delay: 300ms
