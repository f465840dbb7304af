"""Exact arithmetic, formulas and weighted automata. Nothing here knows about cellular automata."""
