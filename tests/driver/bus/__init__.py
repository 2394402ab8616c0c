"""Planning transfers."""
