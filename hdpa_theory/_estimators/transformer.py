"""A scikit-learn transformer that chooses its own number of components."""

from typing import Any

import numpy as np
from scipy import sparse

from .._extras import require
from .estimate import estimate_dimension

require("sklearn", "sklearn", "AutoPCA")

from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin  # noqa: E402
from sklearn.decomposition import PCA  # noqa: E402
from sklearn.utils.validation import check_is_fitted, validate_data  # noqa: E402


class AutoPCA(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """Principal component analysis with the number of components from `estimate_dimension`.

    The components are those of the data as given. Put a ``StandardScaler`` first if the columns
    are in different units.

    Parameters
    ----------
    method : str, default "auto"
    max_dimension : int, optional
        As for `estimate_dimension`.
    min_components : int, default 1
        Kept even if the estimate is lower, so that later steps of a pipeline have a feature.
    whiten : bool, default False
        As for scikit-learn's ``PCA``.
    random_state : int, optional
        None means a fixed seed.

    Attributes
    ----------
    n_components_ : int
    estimate_ : DimensionEstimate
        With the rule used and its warnings.
    components_, explained_variance_, explained_variance_ratio_, mean_ : ndarray
        As for ``PCA``.

    Examples
    --------
    >>> import numpy as np
    >>> from hdpa_theory import AutoPCA
    >>> rng = np.random.default_rng(0)
    >>> wide = rng.normal(size=(50, 2)) @ rng.normal(size=(2, 400)) + rng.normal(size=(50, 400))
    >>> AutoPCA().fit_transform(wide).shape
    (50, 2)
    """

    def __init__(
        self,
        method: str = "auto",
        *,
        max_dimension: int | None = None,
        min_components: int = 1,
        whiten: bool = False,
        random_state: Any = None,
    ) -> None:
        self.method = method
        self.max_dimension = max_dimension
        self.min_components = min_components
        self.whiten = whiten
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None) -> "AutoPCA":
        """Estimate the dimension of X and find that many components."""
        X = self._validated(X, ensure_min_samples=4, ensure_min_features=2)
        self.estimate_ = estimate_dimension(
            X, self.method, max_dimension=self.max_dimension, rng=self.random_state
        )
        self.n_components_ = self._n_features_out = max(
            self.estimate_.dimension, self.min_components
        )
        solver = "arpack" if sparse.issparse(X) else "auto"
        seed = 0 if self.random_state is None else self.random_state
        self._pca = PCA(
            self.n_components_, whiten=self.whiten, svd_solver=solver, random_state=seed
        )
        self._pca.set_output(transform="default").fit(X)
        for name in ("components_", "explained_variance_", "explained_variance_ratio_", "mean_"):
            setattr(self, name, getattr(self._pca, name))
        return self

    def transform(self, X: Any) -> Any:
        """The scores of X."""
        check_is_fitted(self)
        return self._pca.transform(self._validated(X, reset=False))

    def inverse_transform(self, X: Any) -> Any:
        """The data that these scores stand for."""
        check_is_fitted(self)
        return self._pca.inverse_transform(np.asarray(X))

    def _validated(self, X: Any, **options: Any) -> Any:
        floats = [np.float64, np.float32]
        return validate_data(self, X, accept_sparse=("csr", "csc"), dtype=floats, **options)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
