"""Seeded example cases."""
