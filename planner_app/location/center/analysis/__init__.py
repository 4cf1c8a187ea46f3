"""What other problems learn from the center problem."""
