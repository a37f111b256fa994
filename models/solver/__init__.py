"""HiGHS, and the threads that it runs in."""
