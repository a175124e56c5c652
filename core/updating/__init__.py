"""Comparing a road map with imagery, and learning from the map."""
