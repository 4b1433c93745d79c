"""What each resource would do if it were free at given prices: lost opportunity, and convex hull prices."""
