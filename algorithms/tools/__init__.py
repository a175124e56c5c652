"""One file for each tool of the toolbox."""
