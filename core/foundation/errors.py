"""The errors that a user can act on."""


class RoadlineError(Exception):
    """Bad input. The message names the cause and the remedy, and is shown as it is."""


class Cancelled(Exception):
    """The user stopped the work."""
