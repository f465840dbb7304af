"""The public functions and their results: plain data from `solving`, worded by `reports`, with SymPy values."""
