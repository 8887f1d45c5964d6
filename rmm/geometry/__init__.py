"""Shapes, cells and patterns; parts and their loads."""
