"""The set covering problem behind a trial radius: its reductions, a search and a proof."""
