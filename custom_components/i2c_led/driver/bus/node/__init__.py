"""An I2C bus on an ESPHome node, which is reached over the network."""
