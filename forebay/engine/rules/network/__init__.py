"""The transmission network: a balance for each island, and line limits that arrive on demand."""
