"""`place` for two objectives, and with a floor on the damping."""
