"""Times scikit-learn on the dr workload: python3 thresholds.py FILE THRESHOLDS.

Prints one line of name, seconds and objective. The objective is the mean coefficient over terms and thresholds.
"""
import sys
import time

import numpy as np
from sklearn.linear_model import LogisticRegression

data = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
y, x = data[:, 0], np.ascontiguousarray(data[:, 1:])
count = int(sys.argv[2])

started = time.perf_counter()
thresholds = np.quantile(y, np.arange(1, count + 1) / (count + 1), method="inverted_cdf")
# Each fit starts from its neighbour's. The default tolerance stops earlier than Ogive does, which favours the peer.
model = LogisticRegression(penalty=None, solver="lbfgs", warm_start=True, max_iter=1000)
coefficients = [np.append(model.fit(x, y <= threshold).intercept_, model.coef_) for threshold in thresholds]
print("scikit-learn, warm-started L-BFGS", time.perf_counter() - started, np.mean(coefficients), sep="\t")
