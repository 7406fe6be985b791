"""The hybrid search for gains."""
