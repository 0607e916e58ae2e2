"""desk.py BOOK OUT: European prices and Greeks, CSV to CSV, as a desk would write it in pandas."""
import sys

import numpy as np
import pandas as pd
from scipy.special import ndtr

book = pd.read_csv(sys.argv[1])
sign = np.where(book["type"] == "call", 1.0, -1.0)
years = book["days"] / 365
deviation = book["vol"] * np.sqrt(years)
asset = book["spot"] * np.exp(-book["yield"] * years)
strike = book["strike"] * np.exp(-book["rate"] * years)
d1 = np.log(asset / strike) / deviation + deviation / 2
asset_leg = sign * asset * ndtr(sign * d1)
strike_leg = sign * strike * ndtr(sign * (d1 - deviation))
bell = asset * np.exp(-d1**2 / 2) / np.sqrt(2 * np.pi)
book.assign(
    price=asset_leg - strike_leg,
    delta=asset_leg / book["spot"],
    gamma=bell / (book["spot"] ** 2 * deviation),
    vega=bell * np.sqrt(years) / 100,
    theta=(book["yield"] * asset_leg - book["rate"] * strike_leg - bell * deviation / (2 * years)) / 365,
    rho=years * strike_leg / 100,
).round(6).to_csv(sys.argv[2], index=False)
