"""What may be asked of waves, free of heavy imports so that a study validates quickly."""

#: How many bands may be asked for.
FEWEST_BANDS, MOST_BANDS = 2, 40
#: The shortest wavelength of a fit, in cells, lies between these.
LEAST_WAVELENGTH, MOST_WAVELENGTH = 2, 8
