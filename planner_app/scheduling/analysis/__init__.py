"""Explaining a plan, moving its activities by hand, and asking what if."""
