"""The limits on the size of a melody, which hold for a preset too."""

MAX_NOTES = 250_000
MAX_METER = 128
MAX_LENGTH = 10_000  # of one note, in jeonggan
MAX_GAK = MAX_NOTES  # in a melody whose gak differ in length
