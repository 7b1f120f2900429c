"""The state of one user's dashboard, and its forms as a link, a file and a preset."""
