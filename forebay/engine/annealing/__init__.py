"""Simulated annealing over commitments. It needs no LP, sees no lines, and proves nothing."""
