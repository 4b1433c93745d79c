"""What makes, takes or stores power: each with its fields, checks and warnings."""
