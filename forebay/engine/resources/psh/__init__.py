"""What can be worked out about a PSH plant without a solver."""
