"""Do S-N intervals and design curves keep their confidence? All data is synthetic.

python -m benchmarks.life_coverage
"""

import numpy as np

from tests import lives

if __name__ == "__main__":
    print(f"4000 series of 20 specimens, with a true slope of {lives.B}")
    for stop in (np.inf, 2e6, 1e6, 4e5):
        print(f"Stopped at {stop:g} cycles")
        for name, value in lives.study(4000, stop, seed=1).items():
            print(f"    {name}: {value:.3f}")
