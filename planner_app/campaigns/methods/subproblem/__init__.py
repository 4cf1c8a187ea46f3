"""The pricing subproblem: the best items of one customer or household at given dual prices.

`pricing` is the entry point. It calls `household`, which calls `depth_first` and then `beam`.
"""
