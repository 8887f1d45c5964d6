"""Tables, findings and the report page, made from NetCDF alone."""
