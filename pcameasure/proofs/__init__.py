"""Certificates and their checker. Nothing here searches."""
