"""What runs in a child process: reading the files, planning and explaining."""
