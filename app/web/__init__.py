"""The local web app of `serve`: pages over a folder, with the work in child processes."""
