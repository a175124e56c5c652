"""Helpers for working on Roadline. Nothing here ships with the plugin."""
