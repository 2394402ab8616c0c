# The same board, so the same MAC address, under another name.
packages:
  node: !include bridge.yaml

esphome:
  name: porch-node
