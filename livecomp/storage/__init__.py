"""Users' files: bytes and text, versioned JSON documents, and tables."""
