"""Steady-state equations, written once for numbers, arrays, Pyomo and CasADi.

Each function takes `m`, a namespace with `sin`, `cos`, `sqrt` and `atan`. Angles are in radians
and everything else is per unit.
"""
