"""One module a target. Each declares its `TARGET`."""
