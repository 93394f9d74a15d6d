"""The benchmarks: their protocols, and a runner that keeps finished runs and resumes."""
