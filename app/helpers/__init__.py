"""The helper processes, and the work that the API hands to them."""
