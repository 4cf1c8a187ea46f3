"""The seeded recipes of the samples. Each returns a case and the text of its About sheet."""
