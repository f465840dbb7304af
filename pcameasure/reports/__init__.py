"""Answers in words: statements, derivations, JSON, tables and plots."""
