"""The manual, the texts, the blueprints and the layout."""
