"""What rigorcis raises, and warns with, when the fault is in what it was given."""


class InputError(ValueError):
    """A file, option or argument is unusable. The message names the place, the cause and a remedy."""


class InputWarning(UserWarning):
    """The input is usable, but probably not what its author meant."""
