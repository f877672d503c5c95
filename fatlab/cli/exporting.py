"""The command that writes solver input."""

from collections.abc import Callable

COMMANDS: tuple[Callable[..., None], ...] = ()
