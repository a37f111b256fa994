"""Columns without a role that say which rows count, judged by their headings and their values."""
