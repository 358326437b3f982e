"""What every market is made of: the policies that a mechanism extends, its messages, and bidders."""
