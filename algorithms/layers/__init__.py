"""QGIS layers as the destinations of results."""
