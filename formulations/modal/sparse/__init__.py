"""The weak modes of a large grid, from sparse factors. The state matrix is never formed."""
