"""Small seeded requests, which `auto` proves and CBC solves in a moment."""
import random

MILP_SOLVERS = ["ilp-b", "ilp-k", "mip-b", "mip-k"]


def platform(cores, bandwidth, cache, **more):
    return {"cores": cores, "bandwidth_partitions": bandwidth, "cache_partitions": cache, **more}


def noisy_slowdowns(rng, bandwidth, cache):
    """Not monotone, with holes and plateaus."""
    memory, misses = rng.uniform(0, 1.5), rng.uniform(0, 1.5)
    grid = [[None if rng.random() < 0.08 else
             round(1 + (memory * (bandwidth / b - 1) + misses * (cache / k - 1)) / 4
                   + rng.uniform(-0.1, 0.1), 1)
             for k in range(1, cache + 1)] for b in range(1, bandwidth + 1)]
    grid[-1][-1] = 1
    return grid


def add_rules(rng, request):
    names = [task["name"] for task in request["tasks"]]
    cores = range(request["platform"]["cores"])
    for task in rng.sample(request["tasks"], rng.randint(0, 2)):
        task["cores"] = rng.sample(cores, rng.randint(1, 2))
    rules = {"together": [rng.sample(names, 2)], "apart": [rng.sample(names, 2)],
             "max_utilization": 0.9, "wcet_margin": 0.1, "envelope": True}
    request.update({rule: value for rule, value in rules.items() if rng.random() < 0.5})
    if rng.random() < 0.3:
        request["platform"][rng.choice(["min_bandwidth", "min_cache"])] = 2


def small_request(seed):
    """Odd seeds have rules."""
    rng = random.Random(seed)
    bandwidth, cache = rng.randint(3, 4), rng.randint(3, 4)
    request = {
        "platform": platform(rng.randint(2, 3), bandwidth, cache),
        "profiles": {f"p{i}": {"slowdowns": noisy_slowdowns(rng, bandwidth, cache)}
                     for i in range(2)},
        "tasks": [{"name": f"t{i}", "profile": f"p{i % 2}",
                   "utilization": rng.randint(5, 35) / 100} for i in range(rng.randint(3, 4))],
        "time_limit": "50s"}
    if seed % 2:
        add_rules(rng, request)
    return request


def flat_request(cores, wcets_ns, period_ns=3_000_000_000):
    """Tasks that never slow down, so that each used core takes one partition of each kind."""
    return {"platform": platform(cores, cores, cores), "time_unit": "ns", "time_limit": "50s",
            "tasks": [{"name": f"t{i}", "period": period_ns, "wcet": wcet}
                      for i, wcet in enumerate(wcets_ns)]}


def solve(daemon, request, solver, **members):
    reply = daemon.post("/v1/allocations", {**request, "solver": solver, **members})
    assert reply.status == 200, reply
    return reply.json


def totals(answer):
    return [(point["bandwidth"], point["cache"]) for point in answer["front"]]


def proved_front(daemon, request):
    answer = solve(daemon, request, "auto")
    assert answer["optimal"]
    return totals(answer)


def end_of(front, solver):
    """The point that a solver of one objective should reach, in a list; empty for no front."""
    return front[:1] if solver.endswith("b") else front[-1:]
