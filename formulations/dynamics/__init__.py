"""A grid's differential-algebraic equations, in CasADi."""
