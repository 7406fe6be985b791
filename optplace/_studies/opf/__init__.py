"""The command `opf`."""
