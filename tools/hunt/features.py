"""What may be added to a textbook model. Each function returns the name of the variant that it drew."""

import math
from dataclasses import dataclass
from random import Random

from .model import Driver, Flow, Impulse, Jump, Mark, Model, Noise, Window, rounded


def log_uniform(random: Random, low: float, high: float) -> float:
    return math.exp(random.uniform(math.log(low), math.log(high)))


@dataclass
class Features:
    model: Model
    random: Random
    horizon: float
    long_run: bool  # The invaders must keep an invasion rate.

    def victim(self) -> str:
        if self.model.reservoir:
            return self.model.invaders[-1]
        return self.random.choice([name for name in self.model.starts if name != "R"])

    def change_of(self, species: str, share: str) -> dict[str, str]:
        """A change in proportion, which a closed population makes up from its reservoir."""
        changes = {species: f"{share}*{species}"}
        if self.model.reservoir:
            changes[self.model.reservoir] = f"(-{share})*{species}"
        return changes

    def noise_size(self, name: str) -> str:
        return self.model.add_parameter(name, log_uniform(self.random, 0.04, 0.35), time=-0.5)

    def noise_on_infection(self) -> str:
        size = self.noise_size("sigma")
        self.model.noises += [Noise("S", f"(-{size})*S*I/K", "dB1"), Noise("I", f"{size}*S*I/K", "dB1")]
        return "noise on infection"

    def own_noise(self) -> str:
        if self.model.reservoir:
            return self.noise_on_infection()
        for number, name in enumerate(self.model.starts, 1):
            self.model.noises.append(Noise(name, f"{self.noise_size(f'sigma{number}')}*{name}", f"dB{number}"))
        return "own noise"

    def shared_noise(self) -> str:
        if self.model.reservoir or ("I" in self.model.starts and "E" not in self.model.starts):
            return self.noise_on_infection()
        for number, name in enumerate(self.model.starts, 1):
            size = self.noise_size(f"sigma{number}")
            self.model.parameters[size] *= self.random.choice([1, 1, -1])
            self.model.noises.append(Noise(name, f"{size}*{name}", "dB1"))
        return "shared noise"

    def roots(self) -> str | None:
        model = self.model
        if not self.long_run and (model.reservoir or self.random.random() < 0.5):
            return self.roots_on_flows()
        # A root would leave an invader without a rate, and kill a resident that nothing feeds.
        names = [name for name in model.starts if not self.long_run or (name == "S" and not model.reservoir)]
        if not names:
            return None
        model.has_roots = True
        model.add_parameter("rho", log_uniform(self.random, 0.03, 0.2), time=-0.5, size=0.5)
        model.noises += [Noise(name, f"rho*sqrt({name})", f"dW{number}") for number, name in enumerate(names, 1)]
        return "roots"

    def roots_on_flows(self) -> str:
        """The diffusion limit of a chain in which each event moves one individual, of size `nu`."""
        model = self.model
        model.has_roots = True
        model.add_parameter("nu", log_uniform(self.random, 2e-5, 1e-3), size=1)
        model.individual = model.parameters["nu"]
        transfers = [flow for flow in model.flows if flow.source and flow.target]
        for number, flow in enumerate(transfers or model.flows, 1):
            for name, sign in ((flow.source, "-"), (flow.target, "")):
                if name:
                    model.noises.append(Noise(name, f"{sign}sqrt(nu*{flow.rate})", f"dW{number}"))
        return "roots on flows"

    def add_season(self, name: str, share: float) -> None:
        """A function of time that is 1 for a share of each year, and otherwise 0."""
        model = self.model
        length = rounded(share * model.year)
        model.parameters |= {"year": model.year, f"{name}_length": length}
        model.functions_of_time[name] = f"(mod(t, year) < {name}_length)"
        model.windows.append(Window(0, length, model.year))

    def seasons(self) -> str:
        model = self.model
        model.add_parameter("swing", self.random.uniform(0.2, 0.8))
        if self.random.random() < 0.5:
            model.parameters["year"] = model.year
            model.functions_of_time["wave"] = "sin(2*pi*t/year)"
            model.growth_factors.append("(1 + swing*wave)")
            return "smooth seasons"
        self.add_season("summer", self.random.uniform(0.25, 0.7))
        model.growth_factors.append("(1 + swing*(2*summer - 1))")
        return "seasons by mod"

    def add_one_off_loss(self, name: str, shape: str) -> tuple[float, float]:
        """A brief extra death rate, whose integral is near 1. Returns its time and its width."""
        model = self.model
        time = rounded(self.horizon * self.random.uniform(0.3, 0.92))
        width = log_uniform(self.random, 0.003, 0.3)
        model.parameters[f"{name}_time"] = time
        model.add_parameter(f"{name}_width", width, time=1)
        model.add_parameter(f"{name}_rate", self.random.uniform(0.3, 1.2) / width, time=-1)
        model.functions_of_time[name] = shape.format(time=f"{name}_time", width=f"{name}_width")
        victim = self.victim()
        model.flows.append(Flow(victim, model.reservoir, f"{name}_rate*{name}*{victim}"))
        return time, model.parameters[f"{name}_width"]

    def window(self) -> str:
        time, width = self.add_one_off_loss("cull", "(t > {time})*(t < {time} + {width})")
        self.model.windows.append(Window(time, width))
        return "window"

    def bump(self) -> str:
        time, width = self.add_one_off_loss("heat", "exp(-pow((t - {time})/{width}, 2))")
        self.model.windows += [Window(time + offset * width, 2 * width) for offset in (-4, -2, 0, 2)]
        return "bump"

    def regimes(self) -> str:
        model = self.model
        pace = log_uniform(self.random, 0.3, 5)
        model.leaving_rates = (model.in_units(pace, time=-1), model.in_units(pace * self.random.uniform(1, 3), time=-1))
        model.second_regime["b"] = rounded(model.parameters["b"] * self.random.uniform(0.3, 0.8))
        return "regimes"

    def jump_rate(self, victim: str) -> tuple[str, str]:
        kind = self.random.choice(["steady", "seasonal", "state-dependent"])
        mean = log_uniform(self.random, 0.05, 0.6)
        if kind == "seasonal":
            share = log_uniform(self.random, 0.02, 0.4)
            self.add_season("storms", share)
            return kind, self.model.add_parameter("lam", mean / share, time=-1) + "*storms"
        rate = self.model.add_parameter("lam", mean, time=-1)
        return kind, rate if kind == "steady" else f"{rate}*(0.5 + 2*{victim}/(K + {victim}))"

    def jumps(self) -> str:
        model, victim = self.model, self.victim()
        timing, rate = self.jump_rate(victim)
        sizes = ["fixed", "uniform", "compensated", "exponential"]
        size = self.random.choice(sizes if self.long_run or model.reservoir else [*sizes, "arriving"])
        deepest = rounded(self.random.uniform(0.2, 0.6))
        if size == "fixed":
            model.add_parameter("loss", deepest)
            model.jump = Jump(rate, self.change_of(victim, "(-loss)"), None, {})
        elif size == "exponential":
            model.jump = Jump(rate, self.change_of(victim, "(exp(-u) - 1)"), Mark("exponential", (deepest / 2,)), {})
        elif size == "arriving":
            model.jump = Jump(rate, {victim: "u*K"}, Mark("exponential", (deepest / 4,)), {})
        else:
            # Compensation would draw on a closed population's reservoir even when that is empty.
            size = "uniform" if model.reservoir else size
            means = self.change_of(victim, f"({-deepest / 2})") if size == "compensated" else {}
            model.jump = Jump(rate, self.change_of(victim, "u"), Mark("uniform", (-deepest, 0)), means)
        return f"{timing} {size} jumps"

    def impulses(self) -> str:
        model = self.model
        model.add_parameter("p", 1 - math.exp(-self.random.uniform(0.05, 0.25) * model.year / model.time_unit))
        changes = {"S": "(-p)*S", "R": "p*S"} if "R" in model.starts else self.change_of(self.victim(), "(-p)")
        model.impulse = Impulse(rounded(model.year * self.random.uniform(0.1, 0.9)), model.year, changes)
        return "impulses"

    def patches(self) -> str:
        model = self.model
        model.patches = self.random.choice([2, 3])
        model.add_parameter("move", log_uniform(self.random, 0.05, 1), time=-1)
        sizes = [self.random.uniform(0.7, 1.4) for _ in range(model.patches)]
        model.by_patch["K"] = [model.in_units(size, size=1) for size in sizes]
        return "patches"

    def driver(self) -> str:
        model = self.model
        logarithmic = self.random.random() < 0.5
        reversion = log_uniform(self.random, 0.3, 3)
        spread = self.random.uniform(0.1, 0.45 if logarithmic else 0.25) * math.sqrt(2 * reversion)
        model.add_parameter("theta", reversion, time=-1)
        model.add_parameter("omega", spread * (1 if logarithmic else model.parameters["b"]), time=-0.5)
        model.driver = Driver("v", model.parameters["b"], "b", "theta", "omega", logarithmic)
        # A negative rate would put a negative number under a root, or drain a species that is empty.
        must_be_positive = model.has_roots or "E" in model.starts or "tau" in model.parameters
        model.growth_factors[0] = "max(v, 0)" if must_be_positive and not logarithmic else "v"
        return "log-OU driver" if logarithmic else "OU driver"
