"""Lagrangian relaxation by column generation (Dantzig–Wolfe), for the search's bound and for hull prices."""
