"""The report: one HTML page, put together from the files beside this one."""
