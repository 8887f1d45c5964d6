# A steel plate with cross-shaped holes, which should stop all waves in its plane from 60 to 100 kHz.
name: band_gap
cell:
  edge: 20 mm
  matrix: {E: 210 GPa, nu: 0.3, density: 7850 kg/m3}
  inclusions: [{shape: cross, width: 18 mm, height: 18 mm, thickness: 6 mm, material: void}]
plane: stress
waves: {bands: 6}
sweep:
  until: bands
  grid:
    cell.inclusions.0.thickness: [1 mm, 2 mm, 4 mm, 6 mm, 8 mm, 10 mm, 12 mm, 14 mm]
