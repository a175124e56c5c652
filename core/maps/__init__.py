"""Vector input as people keep it: files, OpenStreetMap tags, width text and seed tables."""
