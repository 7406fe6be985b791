"""The command `modes`."""
