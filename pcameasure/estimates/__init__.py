"""Values that are not exact, and are labelled so."""
