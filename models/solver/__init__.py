"""The one interface to HiGHS: named rows, scaled solves, their threads, and the check on bounds."""
