"""The questions users ask: solve, discover, series and verify."""
