"""The questions users ask, and their answers as plain data. `reports` puts them in words."""
