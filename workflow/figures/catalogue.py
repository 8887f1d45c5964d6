"""Every figure of a study, in the report's order: its module and its caption."""

FIGURES = {
    "calibration": (
        "fits",
        "The calibrated continuum against the resolved beams under rotation, for each choice of C_micro.",
    ),
    "specimens": (
        "geometry",
        "The cell's mesh, and the resolved specimens with their numbers of elements and unknowns.",
    ),
    "loads": (
        "geometry",
        "The four loads, on shortened specimens, and the edges on which the continuum is coupled.",
    ),
    "size_effect": (
        "size_effect",
        "The bending stiffness of the resolved beams over that of the homogenized material.",
    ),
    "windows": (
        "geometry",
        "The windows cut from the lattice. β is a window's energy in bending over that of C_macro.",
    ),
    "candidates_affine": (
        "size_effect",
        "The size effect against ordinary beams of the tensors from affine boundary conditions.",
    ),
    "beta_clusters": ("size_effect", "β of square clusters of cells, which tends to one as they grow."),
    "candidates_bending": ("size_effect", "The size effect against ordinary beams of β·C_macro."),
    "coupling_symmetric": (
        "coupling",
        "The beta choice at the smallest μ_c, over L_c. Lines: rotation. Markers: moment.",
    ),
    "coupling_nonsymmetric": (
        "coupling",
        "The beta choice for each μ_c and coupling. Lines: rotation. Markers: moment.",
    ),
    "coupling_cosserat": (
        "coupling",
        "The energy for C_micro = 1000·C_macro. Lines: rotation. Markers: moment, as the inverse ratio.",
    ),
    "cosserat_deformed": (
        "fields",
        "Beams with C_micro = 1000·C_macro, μ_c = 2·μ_macro and L_c = 52,600 cell edges, under rotation.",
    ),
    "calibration_length": (
        "fits",
        "The size effect for several L_c at μ = μ_macro. The middle value is the calibrated one, where there is one.",
    ),
    "calibration_modulus": (
        "fits",
        "The size effect for several μ at L_c = l. The middle value is the calibrated one, where there is one.",
    ),
    "shear": ("fits", "Simple shear, with the bending calibration unchanged."),
    "cantilever": (
        "fits",
        "The cantilever under its three couplings, with the bending calibration unchanged.",
    ),
    "cantilever_deformed": ("fields", "The deformed cantilever, at a nominal strain of 0.1 % at its root."),
    "stress_fields": (
        "fields",
        "Stresses in the middle of a beam under rotation, at a nominal strain of 0.1 % on its faces.",
    ),
    "identification": (
        "fits",
        "The parameters identified by least squares, beside the four hand-picked choices.",
    ),
}
