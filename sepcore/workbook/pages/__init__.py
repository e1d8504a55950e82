"""Notebooks as web pages that need no kernel and no network."""
