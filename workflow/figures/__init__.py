"""Figures, drawn from NetCDF alone."""
