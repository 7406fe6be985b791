"""The search for damping controllers, which `tune` and `place` share."""
