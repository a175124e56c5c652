"""From evidence to a finished network: whole ways, their shapes, and roundabouts."""
