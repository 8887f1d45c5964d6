"""The classical and the relaxed micromorphic continuum, as beams and as parts."""
