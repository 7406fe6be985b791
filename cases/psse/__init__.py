"""Readers of PSS/E's RAW (network) and DYR (dynamic models) files."""
