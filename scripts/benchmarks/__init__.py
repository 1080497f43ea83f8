"""The benchmarks of docs/benchmarks.md. Run `python -m scripts.benchmarks --help` from the checkout."""
