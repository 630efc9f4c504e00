"""Statistics by which generated years are compared with real ones."""

import numpy as np

QUANTILES = (0.01, 0.1, 0.5, 0.9, 0.99, 0.999)
LAGS = (1, 24, 168)


def correlation(prices: np.ndarray, lags: np.ndarray | tuple[int, ...]) -> np.ndarray:
    """Autocorrelation within a year, averaged over the years; 0 for a constant price."""
    swing = prices - prices.mean(axis=1, keepdims=True)
    covariance = np.fft.irfft(np.abs(np.fft.rfft(swing, 2 * prices.shape[1])) ** 2)
    return np.mean(covariance[:, list(lags)] / np.maximum(covariance[:, :1], 1e-9), axis=0)


def price_statistics(prices: np.ndarray) -> dict[str, float]:
    """Of equally likely years, by year and hour."""
    quantiles = np.quantile(prices, QUANTILES)
    statistics = {
        "mean_per_mwh": prices.mean(),
        **{f"quantile_{q:g}_per_mwh": v for q, v in zip(QUANTILES, quantiles, strict=True)},
        "negative_share": np.mean(prices < 0),
        **{f"correlation_{h}_h": v for h, v in zip(LAGS, correlation(prices, LAGS), strict=True)},
        "daily_spread_per_mwh": np.ptp(prices.reshape(-1, 24), axis=1).mean(),
        "yearly_mean_sd_per_mwh": prices.mean(axis=1).std(),
    }
    return {name: float(value) for name, value in statistics.items()}
