"""Functions of a window of sites, as tables of whole numbers. The checker trusts this package."""
