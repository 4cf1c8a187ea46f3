"""Competitive location in Huff's model: the sites that win most demand from competitors."""
