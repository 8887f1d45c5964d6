# Look at the cell with `snakemake preview`, then run the study with `snakemake --cores 2`.
# `rmm keys` lists every key.
name: study                              # results go to results/<name>/
cell:
  edge: 10 mm                            # a bare number is SI
  matrix: {E: 70 GPa, nu: 0.33}          # or {lambda: ..., mu: ...}
  inclusions:
    - shape: circle                      # or ellipse, rectangle, cross, polygon
      diameter: 6 mm
      material: void                     # or {E: 3.5 GPa, nu: 0.33}
      position: [0 mm, 0 mm]             # from the cell's centre
plane: strain                            # or: stress
specimens:
  sizes: [1, 2, 3, 4, 5]                 # cells over the height
  aspect: 12                             # length over height
calibration:
  scaling: per_cell_count                # `constant` gives a material for parts of any shape
