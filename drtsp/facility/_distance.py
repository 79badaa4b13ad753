"""Distances from T customers to S sites, as (T, S) arrays."""

import numpy as np

EARTH_RADIUS_KM = 6371.0088


def euclidean(customers: np.ndarray, sites: np.ndarray) -> np.ndarray:
    """Straight lines between (x, y) points."""
    return np.hypot(customers[:, :1] - sites[:, 0], customers[:, 1:] - sites[:, 1])


def great_circle(customers: np.ndarray, sites: np.ndarray) -> np.ndarray:
    """Kilometres on the mean Earth sphere between (longitude, latitude) points in degrees."""
    lon, lat = np.radians(customers).T[:, :, None]
    site_lon, site_lat = np.radians(sites).T
    haversine = (
        np.sin((lat - site_lat) / 2) ** 2
        + np.cos(lat) * np.cos(site_lat) * np.sin((lon - site_lon) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
