"""The center problem: the least longest distance, in one period or in nested periods."""
