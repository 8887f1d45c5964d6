"""Bloch waves of a cell, and the plane waves of the relaxed micromorphic model."""
