"""Public benchmark sets that are special cases of our problems. Each part needs a variable that names a folder.

CVRP: the .vrp files of Uchoa et al., and a best_known.csv of instance and cost. It needs the extra `bench`.
VRPTW: Solomon's .txt files, and a best_known.csv of instance and distance. It needs that extra too.
CIRP: the .cirp files of Lagos, Boland and Savelsbergh.
TOP: the files of Chao, Golden and Wasil, and a best_known.csv of instance and score.
TOPTW: Cordeau's files, as for charging_path.py.
OVERLOADED: the networks of the WRSN-team simulator.
"""

import csv
import operator
import re
from statistics import mean

import numpy as np
from charging_path import orienteering_files
from common import folder, main, table, target, target_all

import wrsnopt


def best_known(variable):
    with open(folder(variable) / "best_known.csv") as values:
        return [(name, float(value)) for name, value in list(csv.reader(values))[1:]]


def rows_of(path, width):
    """The lines that hold so many numbers and nothing else."""
    lines = (line.replace(";", " ").split() for line in path.read_text().splitlines())
    numeric = (words for words in lines if all(re.fullmatch(r"[-+.\deE]+", w) for w in words))
    return np.array([words for words in numeric if len(words) == width], dtype=float)


def spans(points):
    """The distance between each two points."""
    return np.linalg.norm(points - points[:, None], axis=2)


def schedule(points, sensors, **fields):
    """The first point is the station. A metre of driving costs 1."""
    places = enumerate(zip(points[1:].tolist(), sensors, strict=True))
    return wrsnopt.ChargingSchedule(
        station=points[0].tolist(),
        sensors=[{"id": k, "x": x, "y": y, **own} for k, ((x, y), own) in places],
        **{"speed": 1, "travel_power": 1, "battery_min": 0} | fields,
    )


def vehicle_routing():
    """Capacitated routing, 20 s each. PyVRP may not split a delivery, and search may."""
    # Only this part needs the extra `bench`.
    import pyvrp
    from pyvrp.stop import MaxRuntime

    def row(name, known):
        path = folder("CVRP") / f"{name}.vrp"
        horizon = 1e8
        # Each line begins with the number of its place. The depot comes first, and has no demand.
        points = rows_of(path, 3)[:, 1:]
        demands = rows_of(path, 2)[1:, 1].tolist()
        load = float(re.search(r"CAPACITY\W+(\d+)", path.read_text())[1])
        instance = schedule(
            points,
            [{"energy": load, "drain": (load + demand) / horizon} for demand in demands],
            charge_power=load,
            charge_energy=load,
            battery_max=2 * load,
            horizon=horizon,
            travel_times=spans(points).round().tolist(),
        )
        ours = wrsnopt.solve(instance, "search", time_limit=20, seed=7).objective
        theirs = pyvrp.solve(pyvrp.read(path, "round"), MaxRuntime(20), 7, display=False).cost()
        return name, round(known), 100 * (ours / known - 1), 100 * (theirs / known - 1)

    header = ["file", "best known", "search, above (%)", "PyVRP, above (%)"]
    columns = table(header, (row(*case) for case in best_known("CVRP")))
    ours = columns["search, above (%)"]
    theirs = columns["PyVRP, above (%)"]
    target("search less PyVRP, in points", mean(map(operator.sub, ours, theirs)), at_most=0)
    target("the most above the best known, in percent", max(ours), at_most=3)


def solomon_file(path):
    """The fleet's size, its load, the places, and their distances, which are cut off after one decimal."""
    vehicles, load = rows_of(path, 2)[0].tolist()
    places = rows_of(path, 7)[:, 1:]
    return int(vehicles), load, places, np.floor(10 * spans(places[:, :2]) + 1e-9) / 10


def solomon_schedule(path):
    """The service is the `stop_time`, and the delivery takes next to no time. It may be split."""
    vehicles, load, places, distances = solomon_file(path)
    horizon = 1e8
    delivery = 1e-3
    sensors = [
        {
            "energy": load,
            "drain": (load + demand) / horizon,
            "windows": [[ready, due + service + delivery]],
        }
        for demand, ready, due, service in places[1:, 2:].tolist()
    ]
    return schedule(
        places[:, :2],
        sensors,
        vehicles=vehicles,
        charge_power=1e4 * load,
        charge_energy=load,
        battery_max=2 * load,
        horizon=horizon,
        stop_time=float(places[1, 5]),
        shifts=[[0, float(places[0, 4]) + delivery]],
        travel_times=distances.tolist(),
    )


def solomon_by_pyvrp(path, seconds, seed):
    """PyVRP takes whole numbers, so its times and distances are in tenths."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    vehicles, load, places, distances = solomon_file(path)
    tenths = np.rint(10 * distances).astype(int)
    times = np.rint(10 * places[:, 3:]).astype(int).tolist()
    clients = [
        pyvrp.Client(k, [int(places[k, 2])], tw_early=ready, tw_late=due, service_duration=service)
        for k, (ready, due, service) in enumerate(times[1:], 1)
    ]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in places[:, :2].tolist()],
        clients=clients,
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(vehicles, [int(load)], tw_late=times[0][1])],
        distance_matrices=[tenths],
        duration_matrices=[tenths],
    )
    return pyvrp.solve(data, MaxRuntime(seconds), seed, display=False).cost() / 10


def time_windows():
    """Routing with time windows, 20 s each. PyVRP may not split a delivery, and search may."""

    def row(name, known):
        path = folder("VRPTW") / f"{name}.txt"
        ours = wrsnopt.solve(solomon_schedule(path), "search", time_limit=20, seed=7).objective
        theirs = solomon_by_pyvrp(path, 20, 7)
        return name, known, 100 * (ours / known - 1), 100 * (theirs / known - 1)

    header = ["file", "best known", "search, above (%)", "PyVRP, above (%)"]
    columns = table(header, (row(*case) for case in best_known("VRPTW")))
    target("search above the best known, in percent", mean(columns["search, above (%)"]), at_most=1)
    print(f"PyVRP is {mean(columns['PyVRP, above (%)']):.2f}% above them.")


def inventory_file(path):
    """Tanks start full, and a delivery takes next to no time."""
    horizon, vehicles, load = map(float, re.findall(r":\s*([\d.]+)", path.read_text())[-3:])
    places = rows_of(path, 5)
    return schedule(
        places[:, 1:3],
        [{"drain": use, "battery_max": tank} for use, tank in places[1:, 3:].tolist()],
        vehicles=int(vehicles),
        charge_power=1e4 * load,
        charge_energy=load,
        battery_max=places[:, 4].max(),
        horizon=horizon,
    )


def inventory_routing():
    """Continuous-time inventory routing: exact in 60 s with five customers, else in 20 s."""

    def row(path):
        instance = inventory_file(path)
        customers = len(instance.sensors)
        result = wrsnopt.solve(instance, "exact", time_limit=60 if customers == 5 else 20)
        return (
            path.stem,
            customers,
            result.objective,
            result.status,
            100 * result.gap,
            result.seconds,
        )

    header = ["file", "customers", "cost", "status", "gap (%)", "seconds"]
    columns = table(header, map(row, sorted(folder("CIRP").glob("*.cirp"))))
    outcomes = zip(columns["customers"], columns["status"], strict=True)
    smallest = [status for customers, status in outcomes if customers == 5]
    target_all("proofs with five customers", smallest, "optimal")
    target("the mean gap in percent", mean(columns["gap (%)"]), at_most=5)


def team_orienteering():
    """Team orienteering: auto in 60 s."""

    def row(name, score):
        path = folder("TOP") / f"{name}.txt"
        chargers, horizon = re.findall(r"^(?:m|tmax)\W+([\d.]+)", path.read_text(), re.M)
        horizon = float(horizon)
        places = rows_of(path, 3)
        prizes = list(enumerate(places[1:-1, 2].tolist(), 1))
        instance = wrsnopt.ChargingPath(
            sites=[{"id": k, "x": k, "y": 0} for k, _ in prizes],
            sensors=[
                {"id": k, "weight": prize, "track": [[0, k, 0], [horizon, k, 0]]}
                for k, prize in prizes
            ],
            travel_times=spans(places[:, :2]).tolist(),
            start=[0, 0],
            end=[0, 0],
            speed=1,
            radius=0.1,
            horizon=horizon,
            chargers=int(chargers),
        )
        result = wrsnopt.solve(instance)
        return name, score, result.objective, result.bound, 100 * result.gap

    header = ["file", "best known", "auto", "bound", "gap (%)"]
    columns = table(header, (row(*case) for case in best_known("TOP")))
    target("the mean gap in percent", mean(columns["gap (%)"]), at_most=6)


def wide_windows():
    """Cordeau's files with one charger: exact in 120 s, with five seeds."""

    def row(instance, score, seed):
        result = wrsnopt.solve(instance, "exact", time_limit=120, seed=seed)
        claims = result.objective, result.bound, result.status
        return instance.name, seed, score, *claims, result.seconds

    cases = (
        (instance, score, seed)
        for instance, score in orienteering_files("TOPTW", 2)
        if instance.chargers == 1
        for seed in range(6, 11)
    )
    header = ["file", "seed", "best known", "exact", "bound", "status", "seconds"]
    columns = table(header, (row(*case) for case in cases))
    target_all("proofs", columns["status"], "optimal")


def overloaded_network(path):
    places = rows_of(path, 4)
    return schedule(
        np.vstack([rows_of(path, 2), places[:, :2]]),
        [{"drain": drain, "energy": energy} for drain, energy in places[:, 2:].tolist()],
        speed=5,
        charge_power=5,
        battery_min=540,
        battery_max=10_800,
        total_energy=108_000,
        horizon=72_000,
    )


def overloaded():
    """Networks that need twice what one vehicle can give: the fewest deaths, by auto in 30 s."""

    def row(path):
        death = 1e6
        result = wrsnopt.solve(overloaded_network(path).replace(death_cost=death), time_limit=30)
        return path.stem, result.details["sensors_off"], result.bound / death

    table(
        ["file", "dead", "bound, in deaths"], map(row, sorted(folder("OVERLOADED").glob("*.txt")))
    )


def overloaded_lifetimes():
    """The same networks: the longest life, in 30 s."""

    def row(path):
        details = wrsnopt.longest(overloaded_network(path), time_limit=30).details
        lifetime, too_long = details["lifetime"], details["too_long"]
        return path.stem, round(lifetime), round(too_long), 100 * (1 - lifetime / too_long)

    paths = sorted(folder("OVERLOADED").glob("*.txt"))
    table(["file", "lifetime", "too long", "gap (%)"], map(row, paths))


if __name__ == "__main__":
    main(
        vehicle_routing,
        time_windows,
        inventory_routing,
        team_orienteering,
        wide_windows,
        overloaded,
        overloaded_lifetimes,
    )
