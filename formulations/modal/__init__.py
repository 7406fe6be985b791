"""The linearised grid and its modes."""
