"""An operating point as JSON, tables and charts."""
