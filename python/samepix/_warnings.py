"""What samepix has to say that does not stop the work."""

import warnings
from collections.abc import Iterable


class SamepixWarning(UserWarning):
    """Something was missing from a file, had to be guessed, or is not drawn."""


def warn_caller(messages: Iterable[str]) -> None:
    """Lays each at the line that called the public function which calls this."""
    for message in messages:
        warnings.warn(message, SamepixWarning, stacklevel=3)
