"""Multi-site project scheduling: when and where each activity runs, and on which units."""
