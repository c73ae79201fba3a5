"""A live player's notes, from their arrival to a melody or a column."""
