"""scikit-learn and faiss behind one interface. Each is imported only when asked for, since start-up is timed."""
from functools import cached_property

import numpy as np

KS = [2, 3, 4, 5, 6, 7, 8, 10, 15, 20]


class ScikitModel:
    def __init__(self, fitted):
        self.fitted, self.centers = fitted, fitted.cluster_centers_

    def wssse(self):
        return float(self.fitted.inertia_)

    def labels(self):
        return self.fitted.labels_

    def nearest(self, points):
        labels = self.fitted.predict(points)
        gaps = points - self.centers[labels]
        return labels, np.einsum("ij,ij->i", gaps, gaps)


class FaissModel:
    def __init__(self, fitted, points):
        fitted.train(points)
        self.fitted, self.points, self.centers = fitted, points, fitted.centroids

    @cached_property
    def assigned(self):
        return self.nearest(self.points)

    def wssse(self):
        return float(self.assigned[1].sum())

    def labels(self):
        return self.assigned[0]

    def nearest(self, points):
        squared, labels = self.fitted.assign(points)
        return labels, squared.astype(np.float64)


def open_solver(name, starts):
    """Gives fit(points, k). The points must be centred: faiss works in single precision."""
    if name == "faiss":
        import faiss

        return lambda points, k: FaissModel(faiss.Kmeans(points.shape[1], k, nredo=starts), points)
    from sklearn.cluster import KMeans

    return lambda points, k: ScikitModel(KMeans(k, n_init=starts, random_state=1).fit(points))
