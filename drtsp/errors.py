"""The one exception that means the user's input, not the program, is at fault."""


class InputError(ValueError):
    """Bad input. The message names the file or argument, the place and the cause."""
