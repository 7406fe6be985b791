"""Solves a Pyomo model again and again, as its mutable parameters change."""
