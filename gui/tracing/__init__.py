"""The map tool that traces a road between clicks, and its part of the toolbar."""
