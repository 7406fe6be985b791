"""The command `infeed`."""
