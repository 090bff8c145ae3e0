"""What several tests and benchmarks share: real parts, and ways to wait for them."""
