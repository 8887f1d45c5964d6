"""From a mesh or a picture to the outlines of its phases, and from those to a cell."""

import warnings


class DrawingWarning(UserWarning):
    """What a reader assumed about a mesh or a picture, or doubts in it."""


def warn(text: str) -> None:
    warnings.warn(text, DrawingWarning, stacklevel=2)
