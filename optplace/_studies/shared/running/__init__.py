"""What surrounds every study: its record, its folder, its journal and its progress."""
