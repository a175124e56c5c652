"""Accuracy scores and street indicators."""

from .indicators import Indicators
from .scores import Scores

__all__ = ["Indicators", "Scores"]
