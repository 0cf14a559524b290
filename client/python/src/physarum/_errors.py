"""The package's exceptions."""


class Error(Exception):
    """The base of every error that Physarum raises."""


class InvalidInputError(Error, ValueError):
    """A problem, a setting or a result was refused. The message names the cause."""


class NotFoundError(Error, LookupError):
    """The server has no such job."""


class AuthenticationError(Error, PermissionError):
    """The server wants a token, or does not know this one."""


class UnavailableError(Error, ConnectionError):
    """The server cannot be reached, or cannot be started."""


class ResourceExhaustedError(Error):
    """The server's disk is full, or it is at one of its caps. The call can be made again."""


class Infeasible(Exception):
    """Raise this from an evaluation to rule its cell out. The cell is not tried again."""
