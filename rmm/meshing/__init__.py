"""From regions to divided outlines to triangles."""
