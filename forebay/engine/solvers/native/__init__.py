"""Our own solver: branch and bound, on a compiled dual simplex method.

It is for small LPs that are solved thousands of times, a few pivots apart. HiGHS spends longer on setting up
such a solve than on its pivots. The method is the textbook's (Koberstein): steepest-edge rows, and a ratio
test that flips bounds.
"""
