# A steel plate with staggered round holes.
name: perforated
cell:
  pattern: perforated
  pitch: 10 mm
  diameter: 7 mm
  stagger: true
  material: {E: 210 GPa, nu: 0.3}
plane: stress
