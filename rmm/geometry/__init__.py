"""Cells, their shapes and their meshes."""
