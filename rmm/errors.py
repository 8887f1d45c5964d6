"""Failures whose message is meant for the user."""


class RmmError(Exception):
    """Base of every error that names its own cause."""


class InputError(RmmError, ValueError):
    """A cell, material or setting that cannot be used."""


class SolveError(RmmError):
    """A solve whose result cannot be trusted."""
