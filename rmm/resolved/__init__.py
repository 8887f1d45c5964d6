"""Linear elasticity on the fully resolved microstructure."""
