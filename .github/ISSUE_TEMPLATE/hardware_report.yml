name: Hardware report
description: Tell us what worked on a real chip, and what did not.
body:
  - type: markdown
    attributes:
      value: Start at `docs/hardware-check.md`, which leads to your chip's steps. A report that all is well helps as much as one that it is not.
  - type: input
    id: board
    attributes:
      label: Chip and board
      description: As printed on them, with the package, the current-setting resistor (REXT) and the supply voltage.
    validations:
      required: true
  - type: input
    id: host
    attributes:
      label: Machine, and any USB adapter or ESPHome node
      placeholder: Raspberry Pi 4, Home Assistant OS, 100 kHz
    validations:
      required: true
  - type: textarea
    id: results
    attributes:
      label: Results
      description: Write what you saw or measured. Leave out the steps that your chip and your bus do not have.
      value: |
        1. Address:
        2. Outputs:
        3. Current:
        4. Steady light:
        5. Power cut:
        6. Healthy LEDs:
        7. Broken LEDs:
        8. Display start:
        9. Adapter:
        10. PCA9685:
        11. HT16K33:
        12. ESPHome node:
    validations:
      required: true
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics file
      description: With a light on, choose Download diagnostics from the chip's menu on the integration's page, and drop the file here. If you could not add the chip, paste the form's message instead.
    validations:
      required: true
  - type: textarea
    id: log
    attributes:
      label: Debug log
      description: On the integration's page, choose Enable debug logging before the steps, and Disable debug logging after them. Read the downloaded file for anything private, and drop it here.
    validations:
      required: true
