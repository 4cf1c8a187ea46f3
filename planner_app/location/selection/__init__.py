"""Choosing a number of sites when each client takes its cheapest open one.

The median is this problem, and so is greatest coverage: there a client costs nothing at a site
within the radius, and its demand otherwise.
"""
