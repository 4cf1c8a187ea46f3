"""Which customer gets which campaign (Bigler, Kammermann and Baumann)."""
