"""From the towns, postcodes and names that users write to positions on the globe."""
