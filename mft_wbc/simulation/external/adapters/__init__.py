"""Each simulator's side of the link. These files run in its process, and import nothing else of this package."""
