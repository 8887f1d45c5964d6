# A sandwich lid, bolted down along both rims, under pressure from below. The sweep gives its core 1 to 6 rows.
name: sandwich
cell: {pattern: honeycomb, side: 4 mm, thickness: 0.4 mm, material: {E: 2 GPa, nu: 0.35, density: 1200 kg/m3}}
parts:
  lid:
    outline: [[0, -0.5 mm], [208 mm, -0.5 mm], [208 mm, 18.5 mm], [0, 18.5 mm]]
    trim: true
    thickness: 100 mm
    skin: {thickness: 0.5 mm, material: {E: 70 GPa, nu: 0.33, density: 2700 kg/m3}}
    grips:
      - {from: [0, -0.5 mm], to: [14 mm, -0.5 mm], u: [0, 0]}
      - {from: [194 mm, -0.5 mm], to: [208 mm, -0.5 mm], u: [0, 0]}
    forces:
      - {from: [14 mm, -0.5 mm], to: [194 mm, -0.5 mm], pressure: 10 kPa}
sweep:
  until: parts
  cases:  # the height of the two upper corners
    - {parts.lid.outline.2.1: 6.5 mm, parts.lid.outline.3.1: 6.5 mm}
    - {parts.lid.outline.2.1: 12.5 mm, parts.lid.outline.3.1: 12.5 mm}
    - {parts.lid.outline.2.1: 18.5 mm, parts.lid.outline.3.1: 18.5 mm}
    - {parts.lid.outline.2.1: 24.5 mm, parts.lid.outline.3.1: 24.5 mm}
    - {parts.lid.outline.2.1: 30.5 mm, parts.lid.outline.3.1: 30.5 mm}
    - {parts.lid.outline.2.1: 36.5 mm, parts.lid.outline.3.1: 36.5 mm}
