"""The command that validates the installed copy."""

from collections.abc import Callable

COMMANDS: tuple[Callable[..., None], ...] = ()
