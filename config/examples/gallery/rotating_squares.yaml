# Squares that turn about the hinges at their corners.
name: rotating_squares
cell:
  pattern: rotating_squares
  side: 5 mm
  hinge: 0.5 mm
  angle: 15 deg
  material: {E: 2 GPa, nu: 0.35}
plane: stress
