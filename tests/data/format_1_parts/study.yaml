name: format_1_parts
cell:
  edge: 19 mm
  matrix: {E: 70 GPa, nu: 0.333}
  inclusions:
    - {shape: circle, diameter: 12 mm, material: {E: 3.5 GPa, nu: 0.333}}
tolerance: 0.1
mesh: {size: 0.5}
specimens: {sizes: [1, 2], aspect: 2}
coupling: {L_c: [1 mm, 1 m], mu_c_ratios: [0, 1], n: 1}
identification: {starts: 1}
parts:
  bracket:
    outline: [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]
    scales: [1, 2]
    grips:
      - {from: [0, 2], to: [1, 2], u: [0, 0]}
    forces:
      - {from: [2, 0], to: [2, 1], force: [0, -1 N/mm]}
figures: {dpi: 40}
