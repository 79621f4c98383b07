"""Files: version 1 netCDF, text tables, source data and atomic writes."""
