"""The commands that prepare and inspect inputs."""

from collections.abc import Callable

INPUT_COMMANDS: tuple[Callable[..., None], ...] = ()
