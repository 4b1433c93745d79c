"""The optimisation model, stated in linopy."""
