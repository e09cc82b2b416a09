"""The Metropolis screen."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ....core.algorithms.metropolis import acceptance, metropolis_move
from ....core.algorithms.wolff import cluster_move
from ....core.exact.kaufman import spontaneous_magnetization
from ....core.experiments.lattice.known_transitions import hottest_of_interest
from ....core.experiments.lattice.metropolis import solutions
from ....core.experiments.lattice.metropolis.coarsening import has_domains
from ....core.experiments.lattice.metropolis.experiment import (
    Metropolis,
    MetropolisSnapshot,
    has_block_spins,
)
from ....core.experiments.lattice.metropolis.observables import OWN_ORDER
from ....core.experiments.lattice.overlap import TWIN
from ....core.experiments.lattice.parameters import magnet_of
from ....core.lattices import Lattice
from ....core.models.lattice.ordering import star_of
from ....core.own.declaring import own_code
from ....core.parameters import Values
from ...pictures.base import Picture
from ...pictures.chart import Chart, Layer, bulk_limits, exact_line, over_time
from ...pictures.lattice import Configuration, picture_of
from ...pictures.readout import Readout
from ...pictures.sparklines import Spark
from ...pictures.structure_factor import structure_factor_picture
from ...style import palette
from ...style.numbers import MISSING, counted, percent, short
from ..actions import Action
from ..base import Facts, Listing, Views, readout_of
from ..symbols import ON_A_LATTICE
from . import overlap
from .block_spins import RENORMALISE, flow_chart
from .dynamics import autocorrelation_chart, domains_chart
from .own_measure import MeasuringDisplay
from .shared import has_own_order, system_of, with_transitions

LISTINGS = {
    "random": Listing(
        (
            "pick a site at random, and a trial change to it, with energy change ΔE",
            "make it with probability min(1, exp(−ΔE/T)), or 1/(1 + exp(ΔE/T))",
        ),
        [metropolis_move, acceptance],
        "metropolis",
    ),
    "wolff": Listing(
        (
            "pick a site at random to start a cluster, and a reflection of the states",
            "across each bond whose energy change ΔE > 0, with probability 1 − exp(−ΔE/T):",
            "    add the neighbour, and go on from there",
            "reflect the cluster; in a field, with probability min(1, exp(h ΔM/T))",
        ),
        [cluster_move],
        "wolff",
    ),
    "exchange": Listing(
        (
            "pick a site at random, and one of its neighbours",
            "if they differ, find the energy change ΔE of swapping them",
            "swap them with probability min(1, exp(−ΔE/T)), or 1/(1 + exp(ΔE/T))",
        ),
        [metropolis_move],
        "exchange",
    ),
    "checkerboard": Listing(
        (
            "for the black sites, and then the white, 64 to a word:",
            "    count each spin's unlike neighbours, which fixes its ΔE and A(ΔE)",
            "    compare a random number of its own with A, digit by digit",
            "    flip those whose number is the smaller",
        ),
        [],  # Only a model with `fast_kernels` allows it.
        "checkerboard",
    ),
}
RENAMED = {
    "potts": {"magnetization": "in 0", "abs_magnetization": "|m|"},
    "lattice-gas": {"magnetization": "ρ", "abs_magnetization": "|2ρ−1|"},
}
"""Where M is the fraction of sites in one state, the order is not its size."""
MAX_OWN_ROWS = 3
"""In the small readout, so many results of a model's own `measure` replace the last of ours."""


def _range_of_m(given: Values) -> tuple[float, float]:
    """A density or a fraction cannot be negative."""
    site = magnet_of(given).site
    largest = round(max(-site.min_moment, site.max_moment), 6) or 1
    return (-largest if site.min_moment < 0 else 0, largest)


def _range_of_order(given: Values) -> tuple[float, float]:
    return 0, round(magnet_of(given).site.max_order, 6) or 1


def _own_order(given: Values) -> str:
    """The result that serves as the order parameter: |M|, unless the order has a pattern."""
    return "order_parameter" if has_own_order(given) else "abs_magnetization"


def _main_results(given: Values) -> list[str]:
    """The six results for which a small terminal has room."""
    order, response, shape = _own_order(given), "susceptibility", "binder_cumulant"
    if order == "order_parameter":
        response, shape = "field_susceptibility", "order_cumulant"
    if TWIN.is_on(given) and not (given["field"] or given["ramp"]):
        response, shape = "overlap", "overlap_cumulant"
    elif given["field"] or given["ramp"] or given["model"] == "lattice-gas":
        response, shape = "field_susceptibility", order
        order = "magnetization"
    elif given["dim"] == 1 or (given["update"] == "exchange" and magnet_of(given).lattice.dim):
        shape = "correlation_length"
    elif given["dim"] == 2 and "vortex_density" in magnet_of(given).texture_results:
        response, shape = "helicity_modulus", "vortex_density"
    last = "loop_area" if given["ramp"] else "autocorrelation_time"
    return ["energy", order, "heat_capacity", response, shape, last]


def _spark(name: str, values: np.ndarray, limits: tuple[float, float] | None) -> Spark:
    latest = f"{values[-1]: z.3f}" if np.isfinite(values[-1:]).any() else MISSING
    return Spark(name, values, latest, limits)


class MetropolisDisplay(MeasuringDisplay[MetropolisSnapshot]):
    """The lattice, P(E), the results against T, and their time series."""

    experiment = Metropolis
    subject = "Magnets"
    about = (
        "This is Metropolis Monte Carlo in the canonical ensemble. A site is picked at random and "
        "changed with a probability that depends on the Boltzmann factor exp(−ΔE/T). That rule "
        "obeys detailed balance, so microstates come to the Boltzmann distribution, exp(−E/T)/Z, "
        "with Z the partition function. P(E) is that times the density of states g(E). Change T "
        "and wait: each temperature leaves a point on the plots against T, drawn as a ring until "
        "it has an error bar. Near a transition τ soars, which is critical slowing down. Wolff "
        "updates nearly cure that if the transition is continuous and the magnet is not "
        "frustrated. Checkerboard updates are the fastest way through a large Ising lattice, and "
        "Kawasaki exchanges show phases separating. The key b replaces each block of sites by a "
        "block spin in its commonest state, which is one step of the renormalisation group."
    )
    labels = {
        "energy": "E/N",
        "abs_magnetization": "|M|/N",
        "heat_capacity": "C/N",
        "susceptibility": "χ/N",
        "binder_cumulant": "Binder U",
        "magnetization": "M/N",
        "field_susceptibility": "dM/dh",
        "order_parameter": "order",
        "order_cumulant": "U ord",
        "order_susceptibility": "χ ord",
        **overlap.LABELS,
        "helicity_modulus": "Υ",
        "vortex_density": "vortex",
        "correlation_length": "ξ",
        "loop_area": "loop",
        "autocorrelation_time": "τ",
        "order_autocorrelation_time": "τ ord",
        "order_relaxation_time": "τ exp",
    }
    symbols = ON_A_LATTICE | {
        "M, M/N, |M|/N": "The magnetization per site, and its absolute value.",
        "χ/N": "The susceptibility from |M|, var(|M|)/NT. Above Tc it is less than dM/dh.",
        "Binder U, U ord": "The Binder cumulant, which tends to 2/3 where there is order.",
        "τ": "The autocorrelation time: the sweeps for which E remembers its past.",
        "order, χ ord": "The order parameter at the ordering wave vector, and its susceptibility.",
        "τ ord, C(t)": "The autocorrelation time and function of the order parameter's size.",
        "τ exp": "The relaxation time: C(t) decays as exp(−t/τ exp).",
        "domain size": "The distance at which G(r) of the present lattice has halved.",
        "S(k), k": "The structure factor, and the wave vector in turns per cell.",
        **overlap.SYMBOLS,
        "h, dM/dh": "The field, and the susceptibility: the response of M/N to it.",
        "G(r), ξ": "The correlation function of sites r apart, and the correlation length.",
        "Υ, vortex": "The helicity modulus (stiffness to a twist), and the vortex density.",
        "loop": "The area of the hysteresis loop.",
        "in 0, |m|": "The fraction of Potts sites in state 0, and the order parameter.",
        "ρ, |2ρ−1|": "The density of a lattice gas, and its order parameter.",
    }
    featured = ("temperature", "size", "model", "update", "field")
    view_for = {"ramp": "hysteresis"}
    captions = {
        "flow": "Block spins look hotter above Tc, colder below it, and the same at Tc.",
        "structure_factor": "The structure factor S(k) peaks at the ordering wave vector.",
        "autocorrelation": "C(t) is what the order remembers after t sweeps. Its area is τ ord.",
        "domains": "After a quench below Tc, the domains grow as a power of the time.",
    }

    @classmethod
    def actions(cls, parameters: Values) -> Sequence[Action]:
        return (replace(RENORMALISE, is_spare=True),) if has_block_spins(parameters) else ()

    def _label(self, name: str, given: Values) -> str:
        if name in self.own_names:
            return self.own_label(name)
        if name == "abs_magnetization" and "model" in own_code(given):
            return self.labels[name] if magnet_of(given).site.is_order_the_moment else "|m|"
        return RENAMED.get(given["model"], {}).get(name, self.labels[name])

    @classmethod
    def listing(cls, parameters: Values) -> Listing:
        magnet, update = magnet_of(parameters), parameters["update"]
        proposal = magnet.updates[update].proposal if update in ("random", "exchange") else ()
        general = [*LISTINGS[update].functions, *proposal]
        return replace(LISTINGS[update], functions=[*magnet.fast_kernels.get(update, general)])

    @classmethod
    def pace(cls, parameters: Values) -> float:
        if parameters["ramp"]:
            return parameters["ramp_period"] / 4
        return 30 if parameters["dim"] == 1 else 3000

    def gist(self, parameters: Values) -> str:
        if parameters["ramp"]:
            return "The field h swings to and fro, and M against h makes a hysteresis loop."
        if own_code(parameters).keys() & {"rule", "program"}:
            return "Does your code sample the Boltzmann distribution? Press ← to cool it."
        return "Monte Carlo moves sample the Boltzmann distribution. Press ← to cool it."

    def configuration(self, snapshot: MetropolisSnapshot) -> Configuration | None:
        return snapshot.system if snapshot.block_side == 1 else None

    def views(self, parameters: Values) -> Views[MetropolisSnapshot]:
        magnet = magnet_of(parameters)
        has_helicity = "helicity_modulus" in magnet.texture_results
        helicity = {"helicity_modulus": self._helicity} if has_helicity else {}
        loop = {"hysteresis": self._hysteresis} if parameters["ramp"] else {}
        return {
            **loop,
            "histogram": self._histogram,
            "energy": partial(self._against_temperature, "energy"),
            "heat_capacity": partial(self._against_temperature, "heat_capacity"),
            "abs_magnetization": partial(self._against_temperature, _own_order(parameters)),
            "energy_trace": partial(self._over_time, "energy"),
            "magnetization_trace": partial(self._over_time, "magnetization"),
            **({"correlation": self._correlation} if magnet.lattice.dim else {}),
            **helicity,
            "results": self.whole_readout,
            **({"flow": self._flow} if has_block_spins(parameters) else {}),
            **({"structure_factor": self._structure} if magnet.lattice.dim else {}),
            **({"overlap_distribution": self._overlap} if TWIN.is_on(parameters) else {}),
            **({"autocorrelation": autocorrelation_chart} if magnet.has_order else {}),
            **({"domains": domains_chart} if has_domains(magnet) else {}),
            **self.own_traces(),
            **{
                f"own_{number}": partial(self._against_temperature, name)
                for number, name in zip(self.own_numbers, self.own_names, strict=True)
            },
        }

    def pages(self, parameters: Values) -> Views[MetropolisSnapshot]:
        """P(q) and S(k) come early where M says little: in a glass, and in a pattern.
        The results of a model's own `measure` come first."""
        views = self.views(parameters)
        own = (f"own_{number}{end}" for number in self.own_numbers for end in ("_trace", ""))
        early = ("samples", "hysteresis", *own, "histogram", "overlap_distribution")
        early += ("structure_factor",) * (magnet_of(parameters).ordering.repeated is not None)
        return {name: views[name] for name in (*early, *views) if name in views}

    def _overlap(self, snapshot: MetropolisSnapshot) -> Chart:
        assert snapshot.overlap is not None
        given = snapshot.status.parameters
        solve = (lambda *_: None) if given["ramp"] else self.solve
        return overlap.overlap_chart(snapshot, snapshot.overlap, given["temperature"], solve)

    def system(self, snapshot: MetropolisSnapshot) -> Picture:
        if snapshot.block_side == 1:
            return super().system(snapshot)
        return picture_of(snapshot.system, model=f"Blocks of {snapshot.block_side}:")

    def _flow(self, snapshot: MetropolisSnapshot) -> Chart:
        return flow_chart("like neighbours", snapshot.flow, snapshot.block_side)

    def readout(self, snapshot: MetropolisSnapshot) -> Readout:
        estimates, given = self.estimates(snapshot), snapshot.status.parameters
        rows = [(self._label(name, given), estimates[name]) for name in _main_results(given)]
        own = self.own_rows(snapshot)[:MAX_OWN_ROWS]
        rows = rows[: len(rows) - len(own)] + own
        return readout_of(snapshot, "results", rows, self.facts(snapshot))

    def whole_readout(self, snapshot: MetropolisSnapshot) -> Readout:
        """All the results, beginning with those that the small readout leaves out."""
        given = snapshot.status.parameters
        repeated = OWN_ORDER if magnet_of(given).ordering.is_uniform else ()
        estimates, shown = self.estimates(snapshot), _main_results(given)
        names = [name for name in self.labels if name in estimates and name not in repeated]
        names.sort(key=shown.__contains__)
        rows = [(self._label(name, given), estimates[name]) for name in names]
        return readout_of(snapshot, "all results", self.own_rows(snapshot) + rows, [])

    def sparks(self, snapshot: MetropolisSnapshot) -> list[Spark]:
        given, trace = snapshot.status.parameters, snapshot.trace
        # M is the order of an Ising ferromagnet, and then its sign says more than its size.
        has_sign = given["model"] == "lattice-gas" or magnet_of(given).site.is_order_the_moment
        if given["field"] or given["ramp"] or (has_sign and _own_order(given) != "order_parameter"):
            label = self._label("magnetization", given)
            order = _spark(label, trace["magnetization"], _range_of_m(given))
        else:
            order = _spark("order", trace["order_parameter"], _range_of_order(given))
        return [_spark("E/N", trace["energy"], None), order]

    def facts(self, snapshot: MetropolisSnapshot) -> Facts:
        rate = snapshot.estimates["acceptance_rate"].value
        time = ("over", counted(int(snapshot.sweeps_averaged), "sweeps"))
        field = ("h", short(snapshot.field, 3))
        return [[("accepted", percent(rate)), field if snapshot.hysteresis else time]]

    def _histogram(self, snapshot: MetropolisSnapshot) -> Chart:
        given, measured = snapshot.status.parameters, snapshot.histogram
        layers = [Layer("measured", "bars", measured["bond_energy"], measured["probability"])]
        system = system_of(given) | {"temperature": given["temperature"]}
        if truth := self.solve(solutions.exact_histogram, system):
            layers.append(exact_line(*truth.values()))
        limits = bulk_limits(layers, min_margin=4)
        name = "E + hM" if given["field"] or given["ramp"] else "E"
        return Chart("P(E)", name, layers, limits, (0, None))

    def _against_temperature(self, name: str, snapshot: MetropolisSnapshot) -> Chart:
        given = snapshot.status.parameters
        visited = [given["temperature"], *(point.temperature for point in snapshot.points)]
        hottest = hottest_of_interest(given)
        hottest = hottest if max(visited) <= hottest else float(np.ceil(max(visited)))
        layers = []
        solve = (lambda *_: None) if name in self.own_names else self.solve
        if curve := solve(solutions.exact_curve, system_of(given), name, hottest):
            layers.append(exact_line(*curve.values()))
        elif name == _own_order(given) and solutions.has_onsagers_solution(given):
            t = np.linspace(0, hottest, 201)[1:]
            layers.append(exact_line(t, spontaneous_magnetization(t), "exact, N → ∞"))
        measured = [(t, found[name]) for t, _, found in snapshot.points if name in found]
        rows = np.array([(t, each.value, each.error) for t, each in measured], float)
        t, value, error = rows.reshape(-1, 3).T
        sure = np.isfinite(error)
        layers.append(Layer("", "rings", t[~sure], value[~sure], error=error[~sure]))
        layers.append(Layer("each T visited", "dots", t[sure], value[sure], error=error[sure]))
        limits = {"energy": (None, None), "heat_capacity": (0, None)}
        limits |= dict.fromkeys(self.own_names, (None, None))
        y_limits = limits.get(name, _range_of_order(given))
        chart = Chart(self._label(name, given), "T", layers, (0, hottest), y_limits)
        return with_transitions(chart, given)

    def _helicity(self, snapshot: MetropolisSnapshot) -> Chart:
        """In two dimensions, Υ drops to zero where it meets 2T/π (Nelson and Kosterlitz)."""
        chart = replace(self._against_temperature("helicity_modulus", snapshot), y_limits=(0, None))
        if snapshot.status.parameters["dim"] != 2:
            return chart
        t = np.linspace(0, chart.axes()[0].high, 20)
        jump = Layer("2T/π", "line", t, 2 * t / np.pi, palette.THIRD, exact=True)
        return replace(chart, layers=[jump, *chart.layers])

    def _over_time(self, column: str, snapshot: MetropolisSnapshot) -> Chart:
        label = self._label(column, snapshot.status.parameters)
        line = (label, "sweeps", snapshot.trace["time"], snapshot.trace[column])
        if column == "magnetization":
            return replace(over_time(*line), y_limits=_range_of_m(snapshot.status.parameters))
        return over_time(*line, self.estimates(snapshot)["energy"].exact)

    def _correlation(self, snapshot: MetropolisSnapshot) -> Chart:
        given, (distance, measured) = snapshot.status.parameters, snapshot.correlation.values()
        system = system_of(given) | {"temperature": given["temperature"]}
        truth = self.solve(solutions.exact_correlation, system, distance.tolist())
        layers = [] if truth is None else [exact_line(distance, truth)]
        length = snapshot.estimates["correlation_length"].value
        name = f"ξ = {short(length, 3)}" if length else "measured"
        layers.append(Layer(name, "dots", distance, measured))
        y_limits = (None if (measured < -0.02).any() else 0, _range_of_order(given)[1] ** 2)
        return Chart("correlation G(r)", "r", layers, (0, distance[-1]), y_limits)

    def _structure(self, snapshot: MetropolisSnapshot) -> Chart | Picture:
        magnet, values = magnet_of(snapshot.status.parameters), snapshot.structure_factor
        span, lattice, k = snapshot.structure_span, magnet.lattice, magnet.ordering.wave_vector
        assert values is not None and isinstance(lattice, Lattice)
        if lattice.dim == 1:
            layer = Layer("measured", "dots", np.arange(len(values)) / len(values), values)
            return Chart("S(k)", "k", [layer], (0, 1), (0, None))
        marks = np.mod(star_of(lattice, np.array(k)), span) if k else np.zeros((0, lattice.dim))
        if lattice.dim == 3:  # Show the plane that holds the ordering wave vector.
            height = marks[:, 0].min(initial=span) % span
            values = values[round(height / span * len(values)) % len(values)]
            marks = marks[np.isclose(marks[:, 0], height), 1:]
        return structure_factor_picture(values, span, marks.tolist())

    def _hysteresis(self, snapshot: MetropolisSnapshot) -> Chart:
        loop = snapshot.hysteresis or {}
        now = snapshot.trace["magnetization"][-1:]
        field, mean = (np.append(loop[name], loop[name][0]) for name in ("field", "magnetization"))
        layers = [
            Layer("mean", "line", field, mean, palette.THIRD),
            Layer("latest", "dots", loop["field"], loop["latest"]),
            Layer("now", "rings", [snapshot.field] * len(now), now, palette.TITLE),
        ]
        given, swing = snapshot.status.parameters, (loop["field"].min(), loop["field"].max())
        return Chart(self._label("magnetization", given), "h", layers, swing, _range_of_m(given))
