"""What all searches share: their options, their settings and their workers."""
