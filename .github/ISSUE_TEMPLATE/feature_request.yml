name: Feature request
description: Ask for a chip, a board, an effect or anything else that is missing.
body:
  - type: textarea
    id: goal
    attributes:
      label: What are you building, and what stops you?
    validations:
      required: true
  - type: textarea
    id: idea
    attributes:
      label: How should it work?
      description: If ESPHome, WLED or another project does it well, say so.
  - type: textarea
    id: hardware
    attributes:
      label: Chip and board
      description: For a new one, link to its datasheet, and say whether you could test it.
