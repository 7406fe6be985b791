"""The command `bifurcate`."""
