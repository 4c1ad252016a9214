"""How a job tells where it is."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Takes what is being done, how many parts are finished, and how many there are."""


def quiet(task: str, done: int, total: int) -> None:
    """Show nothing."""
