"""The methods of the paper, and what only they use."""
