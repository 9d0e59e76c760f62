"""A policy with options."""

import wrsnopt


class Stay(wrsnopt.Options):
    stay: float = 60.0


def make(options, rng):
    def policy(view):
        return (view.requests[0], options.stay) if len(view.requests) else None

    return policy


wrsnopt.register_policy("partial", make, options=Stay)
