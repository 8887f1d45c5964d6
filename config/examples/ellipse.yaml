# Turned soft ellipses in a polymer, at the micrometre scale: C_macro is anisotropic.
name: ellipse
cell:
  edge: 50 µm
  matrix: {E: 3 GPa, nu: 0.35}
  inclusions:
    - shape: ellipse
      width: 40 µm
      height: 24 µm
      angle: 30 deg
      material: {E: 30 MPa, nu: 0.45}
calibration:
  scaling: constant
