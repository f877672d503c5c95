"""The commands that check a load against a card."""

from collections.abc import Callable

COMMANDS: tuple[Callable[..., None], ...] = ()
