"""A user's own search function, and the problem that it is handed."""
