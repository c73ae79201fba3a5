"""What a front end, such as the screen, is told of a performance, and what it may ask for."""
