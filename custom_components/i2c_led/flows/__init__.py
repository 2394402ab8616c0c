"""The flows of a chip, and the parts that `config_flow.py` is built from.

- `bus_fields.py`: the fields for a bus and an address, and their checks.
- `discovery.py`: the steps for an ESPHome node that announces its chips.
- `options.py`: a chip's options, in a new entry's last form and in the options flow.
- `subentries.py`: the base of the subentry flows, and the flow of an indicator.
- `light.py`: the subentry flow of a light.
- `edits.py`: the changes that flows make to entries and their lights.
- `preview.py`: lights a chip while a dialog is open.
- `guide/`: the forms of the wiring guide.

The forms of other features are in their own folders: `displays/form.py`,
`joins/flow.py` and `supply/form.py`. All of them build on `forms.py`.
"""
