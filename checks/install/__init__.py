"""Each way to install."""
