# Rings joined by tangent ligaments.
name: tetrachiral
cell:
  pattern: tetrachiral
  pitch: 10 mm
  diameter: 4 mm
  thickness: 0.5 mm
  material: {E: 2 GPa, nu: 0.35}
plane: stress
