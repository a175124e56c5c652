"""Accuracy, speed and memory, measured through the tools with their defaults."""
