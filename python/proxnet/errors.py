"""What proxnet raises. An exception of your own function or method passes through unchanged."""

from typing import Any


class Error(Exception):
    """The base of all errors. `result` is what had finished before it, if anything had."""

    result: Any = None


class InputError(Error, ValueError):
    """The data, the network, a key or a parameter cannot be used."""


class UnsuitableError(InputError):
    """The algorithm cannot take this problem or network. The message lists those that can."""


class GradientError(InputError):
    """A function's gradients disagree with the differences of its values."""


class WriteError(Error, OSError):
    """A result could not be saved."""


class RunWarning(UserWarning):
    """Something that you should know about a result, such as a run that did not converge."""
