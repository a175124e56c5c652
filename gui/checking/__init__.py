"""The part of the dock in which widths are checked."""
