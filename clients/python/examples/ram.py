"""Says how much of a year a repairable system is down: python ram.py HOST:PORT MODEL"""

import sys

import ninefold

with ninefold.Client(sys.argv[1]) as client:
    result = client.inline(sys.argv[2]).ram(time_hours=8760, seed=1)
for omission in result.omissions:
    if omission.field == "mean_unavailability":
        sys.exit(omission.reason)
# The interval is right for every kind of figure, and the value only for some.
mean = result.mean_unavailability
print(f"{result.output}: mean unavailability from {mean.low:.4e} to {mean.high:.4e}")
