"""One point of a front as points and lines on a map."""

from wrsnopt.core import fronts
from wrsnopt.files.maps import Feature
from wrsnopt.problems.charging_rounds.check import Replay, check
from wrsnopt.problems.charging_rounds.instance import ChargingRounds, Plan


def features(instance: ChargingRounds, plan: Plan, point: int | str = "knee") -> list[Feature]:
    replay = Replay(instance, plan.front[fronts.chosen(check(instance, plan).value, point)].rounds)
    sensors, stops, lines = {sensor.id: sensor for sensor in instance.sensors}, [], []
    for k, visits in enumerate(replay.rounds):
        stops += [
            Feature(
                [sensors[name]], {"round": k + 1, "sensor": name, "arrival": arrival, "stay": stay}
            )
            for name, arrival, stay in zip(visits, replay.arrivals[k], replay.stays[k], strict=True)
        ]
        energies = {
            "travel_energy": replay.travel_energies[k],
            "charge_energy": replay.charge_energies[k],
        }
        route = [instance.station, *map(sensors.get, visits), instance.station]
        lines.append(Feature(route, {"round": k + 1, **energies}))
    return stops + lines
