"""What other samplers' keywords are here."""
from collections.abc import Iterable

_EQUIVALENTS = {
    "ndim n_dim": "dim",
    "param_names parameter_names labels": "names",
    "pool queue_size use_pool cores n_jobs": "processes, a number of workers that it starts itself",
    "prior": "priors",
    "ptform": "prior_transform",
    "wrapped_params": "periodic",
    "vectorize": "vectorized",
    "jac grad": "gradient",
    "logl_args likelihood_args": "args",
    "logl_kwargs likelihood_kwargs": "kwargs",
    "nwalkers n_walkers walkers": "chains for independent runs. The default kernel sizes itself; "
                                  'for an ensemble, give kernel="stretch:walkers=N"',
    "nlive n_live min_num_live_points": "ess to say how good the answer must be. For nested "
                                        'sampling, give kernel="dynesty:nlive=N"',
    "nsteps n_steps iterations maxcall maxiter n_like_max max_ncalls":
        "budget, the evaluations of each chain; or ess, which stops by itself",
    "n_effective n_eff min_ess dlogz": "ess, which also makes log Z more precise",
    "initial_state p0 initvals": "start, one point; or none, as kernels search the prior or box",
    "rstate random_state random_seed rng": "seed, a whole number",
    "backend checkpoint_file filepath log_dir": "out, a folder, with resume=True",
    "print_progress progressbar verbose": "progress",
    "moves bound sampler": "kernel",
    "discard burn burnin tune": "warmup, a fraction of the budget",
    "thin thin_by": "draws, the most to keep of each chain",
    "blobs_dtype blob": "derived, a dict of functions of a point",
    "reflective": "bounds",
}


def refuse_others(keywords: Iterable[str]) -> None:
    for keyword in keywords:
        for theirs, ours in _EQUIVALENTS.items():
            if keyword in theirs.split():
                raise TypeError(f"there is no keyword {keyword}: use {ours}")
