"""Which of somebody's own sheets and columns is which: describing, guessing and remembering it."""
