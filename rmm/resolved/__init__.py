"""Every cell solved: homogenization, windows, strips, beams and parts."""
