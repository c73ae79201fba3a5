"""All that a user can set or command. It imports no numpy, so that the command line is read at once."""
