"""The one error that users see."""


class SopError(ValueError):
    """Bad input or a failed operation. The message names the cause and is fit to show as it is."""


class TooManyNodes(SopError):
    """The one refusal that the first rows of a file can already settle."""
