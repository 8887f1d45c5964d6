"""C_micro and the curvature modulus by least squares."""
