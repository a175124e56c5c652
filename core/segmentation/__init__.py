"""Road masks without training: region merging, ISODATA, and filters on their shapes."""
