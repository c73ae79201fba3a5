"""The page to touch and to show, and the process that serves it. The page itself is the plain files in `page`."""
