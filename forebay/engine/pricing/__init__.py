"""The dispatch with every commitment fixed, its prices, and who is paid what."""
