"""Monte Carlo estimates of the first terms."""
