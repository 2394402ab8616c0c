"""Dropouts, power cuts, hung buses and lost nodes."""
