"""Trade-offs: every capacitated plan that no other beats on both of two counts."""
