# Regular hexagons.
name: honeycomb
cell:
  pattern: honeycomb
  side: 4 mm
  thickness: 0.4 mm
  material: {E: 2 GPa, nu: 0.35}
plane: stress
