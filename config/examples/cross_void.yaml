# A cross-shaped void, fitted to simulations and to the stiffnesses in cross_void.csv.
name: cross_void
cell:
  edge: 20 mm
  matrix: {E: 70 GPa, nu: 0.33}
  inclusions:
    - shape: cross
      width: 14 mm
      height: 14 mm
      thickness: 4 mm
      material: void
identification:
  measurements: cross_void.csv
