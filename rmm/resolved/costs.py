"""What resolved specimens cost, for those who must ask before they solve. Free of heavy imports."""


def tile_bytes(triangles: int, rim_unknowns: int) -> int:
    return 8 * (1000 * triangles + 5 * rim_unknowns**2)
