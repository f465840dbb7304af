"""Monte Carlo estimates on rings."""
