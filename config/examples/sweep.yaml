# The paper's cell over three diameters and two contrasts.
name: sweep
cell:
  edge: 19 mm
  matrix: {E: 70 GPa, nu: 0.333}
  inclusions:
    - shape: circle
      diameter: 12 mm
      material: {E: 3.5 GPa, nu: 0.333}
sweep:
  grid:
    cell.inclusions.0.diameter: [8 mm, 12 mm, 16 mm]
    cell.inclusions.0.material.E: [3.5 GPa, 0.35 GPa]
  until: calibration
