"""The errors that users are meant to read."""


class SlrarcError(Exception):
    """Something was refused or failed, for the reason that the message gives."""


class FitError(SlrarcError):
    """An arc cannot be fitted."""


class SolveError(SlrarcError):
    """The stored matrices do not give the solution that was asked for."""
