"""Rule files, specifications, reports and plots."""
