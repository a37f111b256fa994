"""Speed, memory and quality beside peers. Run `python -m benchmarks` on an idle machine."""
