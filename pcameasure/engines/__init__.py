"""Values at finite t: exact engines, approximation and simulation."""
