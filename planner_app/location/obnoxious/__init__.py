"""The obnoxious median: sites as far from the demand as possible.

Its cases and plans have the same form as the median's, and are read and written by that code.
"""
