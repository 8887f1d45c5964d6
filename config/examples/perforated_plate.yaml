# A thin steel plate with a square array of holes.
name: perforated_plate
cell:
  edge: 10 mm
  matrix: {E: 210 GPa, nu: 0.3}
  inclusions:
    - shape: circle
      diameter: 8 mm
      material: void
plane: stress
