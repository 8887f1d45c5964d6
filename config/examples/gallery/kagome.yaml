# Hexagons and triangles.
name: kagome
cell:
  pattern: kagome
  side: 4 mm
  thickness: 0.3 mm
  material: {E: 2 GPa, nu: 0.35}
plane: stress
