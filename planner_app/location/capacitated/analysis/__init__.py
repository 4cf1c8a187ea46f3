"""Changing a capacitated plan by hand."""
