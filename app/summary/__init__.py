"""What a result comes to, as plain data and words. Every output renders the same summary."""
