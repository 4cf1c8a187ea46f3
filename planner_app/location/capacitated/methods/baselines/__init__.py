"""The textbook model, and the methods of Gadegaard's chapters 2 and 3."""
