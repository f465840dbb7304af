"""Searches for proofs. They propose; only the checker decides."""
