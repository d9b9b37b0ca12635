"""Estimates a model's availability: python estimate.py HOST:PORT MODEL"""

import sys

import ninefold

with ninefold.Client(sys.argv[1]) as client:
    result = client.load(sys.argv[2]).estimate(method="direct", relative_error=0.01, seed=1, progress=True)
print(f"{result.output}: unavailability {result.unavailability:.4e} from {result.trials} trials")
