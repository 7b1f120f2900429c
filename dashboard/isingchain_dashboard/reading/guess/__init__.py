"""What each column is for: the values, a group, the time, a site or a weight."""
