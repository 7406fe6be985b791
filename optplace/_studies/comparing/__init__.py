"""The runs of `compare`, and how they are scored."""
