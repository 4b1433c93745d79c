"""Steps that restrict the model around a point, for the MIP solver."""
