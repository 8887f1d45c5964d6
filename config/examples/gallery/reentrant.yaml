# Hexagons whose slanted walls dip inwards, for a negative Poisson's ratio.
name: reentrant
cell:
  pattern: reentrant
  side: 4 mm
  thickness: 0.4 mm
  angle: 30 deg
  material: {E: 2 GPa, nu: 0.35}
plane: stress
