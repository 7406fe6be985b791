"""An OPF in every row of a profile."""
