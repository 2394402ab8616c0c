"""What entities and actions work with: buses, display content and errors."""
