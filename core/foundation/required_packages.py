"""Imported first, so that the user is told how to install a missing package."""

from .packages import require_basics

require_basics()
