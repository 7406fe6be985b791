"""What the studies answer."""
