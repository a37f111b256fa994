"""From a result to a dispatch list: choosing a plan, writing it out, and comparing with it."""
