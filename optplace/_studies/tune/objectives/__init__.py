"""What tuning may aim for."""
