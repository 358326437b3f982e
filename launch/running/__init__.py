"""Starting the clock, the broker and the agents, in this process or in many, and running a day to its end."""
