"""Reads a profile from CSV, xlsx or Python, and writes a clean copy."""
