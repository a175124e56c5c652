"""Imported before all else, so that an absent package is named with its remedy."""

from .packages import require_basics

require_basics()
