"""What the window shows, without widgets: the session, its documents, undo and jobs."""
