"""HiGHS and Gurobi behind one interface."""
