"""Running the store, the workers and the API as one family of processes."""
