"""The stiffness of strips at every size, from a few single columns of cells."""
