"""Surveys: `solve` over a space of rules, once for each symmetry class, within budgets, and resumably."""
