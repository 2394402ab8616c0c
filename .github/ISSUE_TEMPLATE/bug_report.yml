name: Bug report
description: Something does not work as the docs say.
body:
  - type: textarea
    id: problem
    attributes:
      label: What did you do, and what happened?
    validations:
      required: true
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics file and log
      description: Choose Download diagnostics in the entry's menu, and drop the file here. Add any log lines that name i2c_led.
