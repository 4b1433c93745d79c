"""The job store: the one place where the API and the workers meet."""
