"""The flows of a chip, and the parts that `config_flow.py` is built from.

- `bus_fields.py`: the fields for a bus and an address, and their checks.
- `options.py`: a chip's options, in a new entry's last form and in the options flow.
- `subentries.py`: the flows of a light and of an indicator.
- `edits.py`: the changes that flows make to entries and their lights.
- `preview.py`: lights a chip while a dialog is open.
- `guide.py`: the forms of the wiring guide.

The forms of other features are in their own folders: `displays/form.py` and
`joins/flow.py`. All of them build on `forms.py`.
"""
