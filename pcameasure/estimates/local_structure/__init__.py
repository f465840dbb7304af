"""The local structure approximation."""
