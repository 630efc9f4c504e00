"""A second formulation of the markets study, sharing only the plan's allowance with the first.

Regulation is a pair of variables with a binary for each, as in Najafi et al. (2023). A CHP point is
a blend of its corners, and the adversary adds cuts where the product takes a dual.
"""

import highspy
import numpy as np
from days import HHV, worst_moves

from h2hub.studies.markets.model import allowance_of

BIG = 200


def optimum(case, budget_hours):
    hub, n, hours = case.hub, case.per_hour, len(case.hours)
    h = highspy.Highs()
    h.silent()
    h.setOptionValue("mip_rel_gap", 0)
    h.setOptionValue("mip_feasibility_tolerance", 1e-9)
    on = {(name, t): h.addBinary() for name in (*hub.boilers, *hub.chp) for t in range(hours)}
    plan = {}

    def planned(key, t):
        plan[key, t] = h.addVariable(-BIG, BIG)
        return plan[key, t] + 0

    def regulated(key, k):
        up, down, is_up, is_down = h.addVariable(), h.addVariable(), h.addBinary(), h.addBinary()
        h.addConstrs([up <= BIG * is_up, down <= BIG * is_down, is_up + is_down <= 1])
        return plan[key, k // n] + up - down

    def burning(flows, price, weight):
        gain = 1 - min(0, *case.day_ahead_price, *case.regulation_price)
        gain += max(abs(case.regulation_price - np.repeat(case.day_ahead_price, n)))
        charge = float(weight * gain / case.plant.least_yield)
        return sum(charge * mwh for k, mwh in flows if price[k] < 0)

    bought, _, planned_slack, burnt = _run(h, hub, on, planned, 1, case.forecast)
    allowance = allowance_of(case)
    cost = burning(burnt, case.day_ahead_price, 1)
    cost += sum(price * mw for price, mw in zip(case.day_ahead_price.tolist(), bought, strict=True))
    swings = []
    for p, demand in zip(case.probability.tolist(), case.demand, strict=True):
        taken, gas, slack, burnt = _run(h, hub, on, regulated, n, demand)
        cost += burning(burnt, case.regulation_price, p / n)
        swings.append([])
        for k, price in enumerate(case.regulation_price.tolist()):
            change, limit = taken[k] - bought[k // n], hub.connection.max_regulation_mw
            h.addConstr(-limit <= change <= limit)
            cost += p / n * (price * change + float(case.gas_price[k // n]) * gas[k])
            swings[-1].append(p / n * case.deviation_share * abs(price) * change)
        for t in range(hours):
            for kind, penalty in enumerate(case.penalties.tolist()):
                paid = h.addVariable()
                h.addConstr(paid >= planned_slack[t][kind] - float(allowance[kind, t]))
                h.addConstr(n * paid >= sum(row[kind] for row in slack[t * n : t * n + n]))
                cost += p * penalty * paid
            if hub.stores_return == "each_hour":
                for name in (*hub.tanks, *hub.power_to_methane):
                    h.addConstr(slack[t * n + n - 1][-1][name] == planned_slack[t][-1][name])
    if hub.adversary == "on_average":
        swings = [[sum(column) for column in zip(*swings, strict=True)]]
    risks = [h.addVariable() for _ in swings]
    h.setObjective(cost + sum(risks), highspy.ObjSense.kMinimize)
    # Cuts from the relaxation hold too, and spare most of the slow solves.
    for relaxed in (True, False):
        h.setOptionValue("solve_relaxation", relaxed)
        while _cut(h, swings, risks, budget_hours * n):
            pass
    return h.getObjectiveValue()


def _cut(h, swings, risks, budget):
    h.run()
    assert h.getModelStatus() == highspy.HighsModelStatus.kOptimal
    cuts = []
    for terms, risk in zip(swings, risks, strict=True):
        values = np.array(h.vals(terms))
        moves = worst_moves(values, budget)
        if moves @ values > h.val(risk) + 1e-5:
            cuts.append(risk >= sum(m * x for m, x in zip(moves.tolist(), terms, strict=True)))
    h.addConstrs(cuts)
    return bool(cuts)


def _run(h, hub, on, new, n, loads):
    """Each step's two purchases, its slacks followed by its stores' levels, and hydrogen burnt."""
    ranges = {name: (x.min_kg, x.max_kg) for name, x in hub.tanks.items()}
    ranges |= {name: (x.min_mwh, x.max_mwh) for name, x in hub.power_to_methane.items()}
    level = {name: sum(ends) / 2 for name, ends in ranges.items()}
    bought, gas_bought, slacks, before, burnt = [], [], [], {}, []

    def flow(key, k, low, high, ramp=None):
        h.addConstr(low <= (value := new(key, k)) <= high)
        if ramp and k:
            off = 2 - on[key, k // n] - on[key, (k - 1) // n] if (key, 0) in on else 0
            h.addConstr(value - before[key] <= ramp / n + BIG * off)
            h.addConstr(before[key] - value <= ramp / n + BIG * off)
        before[key] = value
        return value

    for k in range(loads.shape[1]):
        line = hub.connection
        bought.append(power := flow("grid", k, -line.max_export_mw, line.max_import_mw))
        gas_bought.append(gas := flow("gas", k, 0, line.max_gas_mw))
        heat = hydrogen = 0
        for name, x in hub.electrolysers.items():
            power = power - (mw := flow(name, k, x.min_mw, x.max_mw, x.ramp_mw_per_hour))
            level[x.tank] = level[x.tank] + x.efficiency / HHV / n * mw
        for name in hub.tanks:
            hydrogen = hydrogen + (kg := flow(name, k, 0, BIG))
            level[name] = level[name] - kg * (1 / n)
        for name, x in hub.fuel_cells.items():
            power = power + (mw := flow(name, k, x.min_mw, x.max_mw, x.ramp_mw_per_hour))
            burnt.append((k, mw * (1 / x.efficiency)))
            hydrogen = hydrogen - mw * (1 / x.efficiency / HHV)
        for name, x in hub.power_to_methane.items():
            power = power - (mw := flow(name, k, 0, x.max_mw))
            gas = gas + (out := flow(f"{name} out", k, 0, x.max_discharge_mw))
            level[name] = level[name] + (x.efficiency * mw - out) * (1 / n)
        for name, x in hub.boilers.items():
            heat = heat + (mw := flow(name, k, 0, BIG, x.ramp_mw_per_hour))
            h.addConstrs([mw >= x.min_mw * on[name, k // n], mw <= x.max_mw * on[name, k // n]])
            gas = gas - mw * (1 / x.efficiency)
        for name, x in hub.chp.items():
            point = flow(f"{name} heat", k, 0, BIG), flow(name, k, 0, BIG, x.ramp_mw_per_hour)
            blend = [(h.addVariable(), corner) for corner in x.corners_heat_power_mw]
            h.addConstr(sum(share for share, _ in blend) == on[name, k // n])
            h.addConstrs(point[i] == sum(share * at[i] for share, at in blend) for i in (0, 1))
            heat, power = heat + point[0], power + point[1]
            gas = gas - x.gas_per_heat * point[0] - x.gas_per_power * point[1]
        unserved = [h.addVariable(0, float(load)) for load in loads[:, k]]
        dumped = [h.addVariable() for _ in range(4)]
        for i, supply in enumerate((power, heat, hydrogen)):
            h.addConstr(supply + unserved[i] - dumped[i] == float(loads[i, k]))
        h.addConstr(gas == dumped[3])
        for name, (low, high) in ranges.items():
            h.addConstr(low <= level[name] <= high)
        slacks.append([*unserved, *dumped, dict(level)])
    for name, ends in ranges.items():
        h.addConstr(level[name] == sum(ends) / 2)
    return bought, gas_bought, slacks, burnt
