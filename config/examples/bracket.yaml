# A printed wall bracket: a triangular infill within a skin, and a bolt that pulls down with 100 N.
name: bracket
cell:
  pattern: triangular
  side: 10 mm
  thickness: 0.8 mm
  fillet: 0.5 mm
  material: &nylon {E: 1.7 GPa, nu: 0.39, density: 1010 kg/m3}
plane: stress
parts:
  bracket:
    outline: bracket.dxf
    trim: true
    thickness: 8 mm
    skin: {thickness: 1.6 mm, material: *nylon}
    regions:
      - {centre: [90 mm, 58 mm], diameter: 22 mm, material: *nylon}
    grips:
      - {from: [0, 0], to: [0, 70 mm], u: [0, 0]}
    forces:
      - {hole: 0, force: [0, -100 N]}
    export: true
