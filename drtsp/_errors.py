"""How the program tells its user about their input."""

import sys


class InputError(ValueError):
    """Bad input. The message names the file or argument, the place and the cause.

    >>> import drtsp
    >>> try:
    ...     drtsp.load_case("table2", ["theta=-1"])
    ... except drtsp.InputError as error:
    ...     print("theta" in str(error))
    True
    """


def printable(text: str) -> str:
    """One line that cannot steer a terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def warn(message: str) -> None:
    """Doubtful input, which was read all the same."""
    print(f"drtsp: warning: {printable(message)}", file=sys.stderr)
