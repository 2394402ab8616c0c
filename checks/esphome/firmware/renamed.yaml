# The same board, so the same MAC address, under another name.
packages:
  node: !include component.yaml

esphome:
  name: porch-node
