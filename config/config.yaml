# The study of Sarhil, Scheunemann, Schröder and Neff, arXiv 2210.17117. README.md beside this file lists every key.
name: paper
cell:
  edge: 19 mm
  matrix: {E: 70 GPa, nu: 0.333}
  inclusions:
    - shape: circle
      diameter: 12 mm
      material: {E: 3.5 GPa, nu: 0.333}
plane: strain
specimens:
  sizes: [1, 2, 3, 4, 5]
  large_sizes: [10, 20]
  aspect: 12
micro:
  beta: 1.75  # the paper's extrapolated value, for which it gives no method
