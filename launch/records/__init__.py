"""What a run leaves behind: its folder, the result that follows from its events, and replay."""
