"""The benchmark. The performance page of the docs gives its method."""
