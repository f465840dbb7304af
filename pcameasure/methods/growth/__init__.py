"""Seeds that grow regularly."""
