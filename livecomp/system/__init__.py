"""All that depends on the operating system. Every other package is the same on each of them."""
