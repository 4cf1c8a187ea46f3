"""The tabs on which limits, conflict rules and exclusions are listed and edited."""
