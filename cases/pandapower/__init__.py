"""Reads a pandapower net from its tables, without pandapower itself.

Its own conversion renumbers the buses through private look-ups, and differs between a power flow
and an OPF. Its reader of JSON imports and calls what a file names.
"""
