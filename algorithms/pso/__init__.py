"""The particle swarm."""
