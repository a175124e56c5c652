"""The errors that a user can act on."""

from .redaction import without_secrets


class RoadlineError(Exception):
    """Bad input. The message names the cause and the remedy, and never holds a password or key."""

    def __init__(self, message: object = "") -> None:
        super().__init__(without_secrets(str(message)))


class Cancelled(Exception):
    """The user stopped the work."""
