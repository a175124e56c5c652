"""Accuracy scores and street indicators."""

from .indicators import Indicators, street_indicators
from .scores import Scores, evaluate

__all__ = ["Indicators", "Scores", "evaluate", "street_indicators"]
