"""One module for each job, named for it: what it reads, over which window, and publishes."""
