"""Converts QGIS layers to the core's types and back, and writes and styles the outputs."""
