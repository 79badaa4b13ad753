"""How the program tells its user about their input."""

import sys
import warnings


class InputError(ValueError):
    """Bad input. The message names the file or argument, the place and the cause.

    Examples:
        >>> import drtsp
        >>> try:
        ...     drtsp.load_case("table2", ["theta=-1"])
        ... except drtsp.InputError as error:
        ...     print(error)
        --set theta: theta: should be greater than or equal to 0, not -1
    """


class InputWarning(UserWarning):
    """Doubtful input that was used all the same, or an argument or key that has no effect.

    Examples:
        >>> import drtsp, warnings
        >>> with warnings.catch_warnings(record=True, action="always") as caught:
        ...     case = drtsp.load_case("table2", {"models": 30, "norm": 2}, probability=0.01)
        >>> caught[0].message
        InputWarning('norm has no effect: Model (30) always uses the ∞-norm')
    """


def printable(text: str) -> str:
    """One line that cannot steer a terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def warn(message: str) -> None:
    """Issue an `InputWarning` at the line of the user's code that called drtsp."""
    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("drtsp."):
        frame = frame.f_back
    place = frame.f_code.co_filename, frame.f_lineno, frame.f_globals.get("__name__")
    # Unlike warnings.warn, this warns again when a notebook's cell is run again.
    warnings.warn_explicit(printable(message), InputWarning, *place)
