"""Guided search."""
