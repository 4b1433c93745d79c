"""What ties the resources together: each with its fields, checks and warnings."""
