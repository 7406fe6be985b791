"""Devices judged by an OPF, for `opf` and `place`."""
