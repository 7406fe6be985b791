"""Placement over a profile."""
