"""From a folder of CSV files, its zip or a netCDF file to the tables that PyPSA exported."""
