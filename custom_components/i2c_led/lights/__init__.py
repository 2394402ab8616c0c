"""Turn Home Assistant's commands for a light into the light's next state.

The light entity and the actions use this folder. `driver/render` paints the state.
"""
