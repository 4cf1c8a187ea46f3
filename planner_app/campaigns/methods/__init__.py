"""Ways to find a campaign plan. `auto` is the product; the others follow the paper."""
