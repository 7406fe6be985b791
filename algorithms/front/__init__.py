"""Searches for the placements that no other beats on both of two objectives."""
