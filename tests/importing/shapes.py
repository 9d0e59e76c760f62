"""An instance's sensors in forms that are easy to compare."""

import numpy as np

POINTS = [(10, 20), (40, 25), (30, 60)]
DEGREES = [(48.2, -11.6), (48.201, -11.602), (48.202, -11.601)]


def ids(instance):
    return [sensor.id for sensor in instance.sensors]


def points(instance):
    return [(sensor.x, sensor.y) for sensor in instance.sensors]


def tracks(instance):
    return {sensor.id: list(sensor.track) for sensor in instance.sensors}


def is_at(instance, degrees):
    return np.allclose(
        instance.projection.to_degrees(np.array(points(instance))), degrees, rtol=0, atol=1e-7
    )
