"""The curves of equilibria that `bifurcate` follows."""
