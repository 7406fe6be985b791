"""An OPF whose one dispatch survives each of a list of outages."""
