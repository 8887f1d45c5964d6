"""Results as NetCDF: writing whole files, labelled variables, and reading a folder."""
