"""The p-median problem: the least total distance from demand to its nearest open site."""
