"""The indices by which `rank` orders sites."""
