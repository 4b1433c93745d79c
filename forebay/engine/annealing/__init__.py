"""Simulated annealing over commitments, for one bus. It needs no LP, and proves nothing."""
