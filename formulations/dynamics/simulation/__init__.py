"""A grid's response in time: events in, trajectories and a verdict out."""
