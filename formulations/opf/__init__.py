"""The AC optimal power flow, stated in Pyomo."""
