name: Hardware report
description: Tell us what worked on a real chip, and what did not.
body:
  - type: markdown
    attributes:
      value: The steps are in `docs/hardware-check.md`. A report that all is well helps as much as one that it is not.
  - type: input
    id: board
    attributes:
      label: Chip and board
      description: As printed on them, with REXT and the supply voltage.
    validations:
      required: true
  - type: input
    id: host
    attributes:
      label: Machine and adapter
      placeholder: Raspberry Pi 4, Home Assistant OS, 100 kHz
    validations:
      required: true
  - type: textarea
    id: results
    attributes:
      label: Results
      description: For each step that applies to your chip, what you saw or measured.
      value: |
        1. Address:
        2. Outputs:
        3. Current:
        4. Steady picture:
        5. Power cut:
        6. ET6038, healthy LEDs:
        7. ET6038, broken LEDs:
        8. ET6935, start:
        9. Adapter:
        10. PCA9685:
        11. HT16K33:
    validations:
      required: true
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics file
      description: On the chip's device page, choose Download diagnostics while a light is on, and drop the file here.
    validations:
      required: true
