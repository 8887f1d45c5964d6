# Square pores: stiff along the walls and soft in shear.
name: square
cell:
  pattern: square
  side: 4 mm
  thickness: 0.4 mm
  material: {E: 2 GPa, nu: 0.35}
plane: stress
