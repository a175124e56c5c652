"""From evidence to a finished network: thinning, links, gaps, roundabouts, overpasses and ways."""
