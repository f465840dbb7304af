"""Derive the results of Fukś's paper on direct recursion with pcameasure, and compare them with the print."""
