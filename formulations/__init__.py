"""The equations that a grid obeys. Everything here is private to optplace."""
