"""A result as plain data: the problem, the points, what is claimed, and the proof. The manual has the format."""

from __future__ import annotations

from .. import __version__
from .._sage import PolynomialRing
from ..assumptions import ANALYTIC
from ..curves.encoding import Codec, Record, decode_field, encode_field
from ..curves.equation import Equation, Finite, in_order
from ..curves.plane_model import PlaneModel
from ..curves.points import shown_polynomial
from ..planner import Outcome, RouteOutcome
from .routes import auxiliary_records, route_record

FORMAT = "sage-affchab result"
VERSION = 2
#: The entry ``model`` of a proof that works on an equation which has none.
NO_MODEL = "none"


def migrated(record: Record) -> Record:
    """Return a record of any version as one of the current version."""
    if record.get("version") != 1:
        # Some files of version 2 do not say whose Jacobian BSD is assumed for.
        if record.get("factors") and ANALYTIC[0] in record["assumptions"]:
            named = _named_assumptions(codec_of(record), solved_factors(record["factors"]))
            rest = [text for text in record["assumptions"] if text not in named and text != ANALYTIC[0]]
            return {**record, "assumptions": named + rest}
        return record
    # Version 1 called a list complete when the rank was only the number of points found.
    guessed = record["complete"] is True and any("guessed from a search" in text for text in record["assumptions"])
    place, proof = record["obstruction"], record["proof"] and {**record["proof"], "rank_source": None}
    return {
        **{key: value for key, value in record.items() if key != "obstruction"},
        "version": VERSION,
        "package": None,
        "method": "chabauty" if place is None else "local",
        "problem": {**record["problem"], "integral": None, "text": None},
        "model": None,
        "factors": None,
        "complete": False if guessed else record["complete"],
        "conditional": guessed,
        "proof": proof if place is None else {**(proof or {}), "place": place},
    }


def codec_of(record: Record) -> Codec:
    """Return the codec for the field and the variables of a record."""
    problem = record["problem"]
    return Codec(PolynomialRing(decode_field(problem["field"]), 2, [str(name) for name in problem["variables"]]))


def equation_of(codec: Codec, problem: Record) -> Equation:
    """Return the equation of a recorded problem."""
    return Equation(
        codec.to_polynomial(problem["equation"]),
        tuple(sorted(set(map(codec.to_prime, problem["S"])))),
        tuple(map(codec.to_polynomial, problem["units"])),
        None if problem["integral"] is None else tuple(map(codec.to_function, problem["integral"])),
        problem["text"],
    )


def model_of(codec: Codec, data: Record) -> PlaneModel | None:
    """Return a recorded birational model."""
    if data is None:
        return None
    (x, y), (X, Y) = (map(codec.to_function, data[name]) for name in ("inward", "outward"))
    return PlaneModel(codec.to_polynomial(data["equation"]), (x, y), (X, Y))


def _model(codec: Codec, model: PlaneModel | None) -> Record:
    if model is None:
        return None
    inward, outward = (list(map(codec.function, pair)) for pair in (model.inward, model.outward))
    return {"equation": codec.polynomial(model.F), "inward": inward, "outward": outward}


def problem_record(equation: Equation, rank: int | None = None, generators_given: bool = False) -> Record:
    """Return the entry ``problem``."""
    codec = Codec(equation.F.parent())
    return {
        "field": encode_field(codec.field.sage),
        "variables": list(codec.ring.variable_names()),
        "equation": codec.polynomial(equation.F),
        "units": [codec.polynomial(codec.ring(u)) for u in equation.units],
        "integral": None if equation.integral is None else list(map(codec.function, equation.integral)),
        "S": [codec.prime(q) for q in equation.S],
        "rank": rank,
        "generators_given": generators_given,
        "text": equation.text,
    }


def make_record(equation: Equation, outcome: Outcome, generators_given: bool = False) -> Record:
    """Return everything that a referee, or :meth:`IntegralPoints.verify`, needs."""
    proof, setting, codec = outcome.proof, outcome.proof.setting, Codec(equation.F.parent())
    return {
        "format": FORMAT,
        "version": VERSION,
        "package": __version__,
        "method": proof.name,
        "problem": problem_record(equation, setting.given_rank, generators_given),
        "points": list(map(codec.user_point, setting.user_solutions())),
        "complete": bool(proof.is_complete),
        "conditional": bool(proof.is_conditional),
        "assumptions": list(map(str, proof.assumptions())),
        "out_of_time": outcome.ran_out_of_time and not proof.is_complete,
        "model": NO_MODEL if setting.is_bare else _model(codec, setting.curve.coordinates.model),
        "proof": proof.record(codec),
        "factors": None,
    }


def finite_record(factor: Finite) -> Record:
    """Return the entry of ``factors`` for one whose solutions are evident."""
    codec = Codec(factor.equation.parent())
    points = list(map(codec.user_point, in_order(codec.field, factor.solutions)))
    return {"equation": codec.polynomial(factor.equation), "points": points, "reason": factor.reason}


def solved_factors(factors: list[Record]) -> list[Record]:
    """Return the records of those ``factors``, or of their auxiliary curves, that needed a method."""
    return [record for factor in factors for record in auxiliary_records(factor) or [factor] if "method" in record]


def _named_assumptions(codec: Codec, solved: list[Record]) -> list[str]:
    """Return the assumptions of several records, each with the curve whose rank or Jacobian it is about."""
    texts = []
    for record in solved:
        curve = f"{shown_polynomial(codec.to_polynomial(record['problem']['equation']))} = 0"
        for text in record["assumptions"]:
            text = text.replace("the Mordell-Weil rank", f"the Mordell-Weil rank for {curve}")
            texts.append(text.replace("the Jacobian J (", f"the Jacobian J of {curve} ("))
    return list(dict.fromkeys(texts))


def joined_record(equation: Equation, factors: list[Record]) -> Record:
    """Return the record of a reducible equation from those of its ``factors``."""
    codec, solved = Codec(equation.F.parent()), solved_factors(factors)
    points = in_order(codec.field, (codec.to_pair(P) for factor in factors for P in factor["points"]))
    complete = all(factor["complete"] for factor in solved)

    return {
        "format": FORMAT,
        "version": VERSION,
        "package": __version__,
        "method": ", ".join(dict.fromkeys(factor["method"] for factor in solved)) or "direct",
        "problem": problem_record(equation),
        "points": list(map(codec.user_point, points)),
        "complete": complete,
        "conditional": not complete and all(factor["complete"] or factor["conditional"] for factor in solved),
        "assumptions": _named_assumptions(codec, solved),
        "out_of_time": any(factor["out_of_time"] for factor in solved),
        "model": None,
        "proof": None,
        "factors": factors,
    }


def reducible_record(equation: Equation, outcomes: list[Outcome | Finite | RouteOutcome]) -> Record:
    """Return the record of a reducible equation from the ``outcomes`` on its factors."""
    factors = []
    for outcome in outcomes:
        if isinstance(outcome, Finite):
            factors.append(finite_record(outcome))
        elif isinstance(outcome, RouteOutcome):
            records = list(map(make_record, equation.along(outcome.route), outcome.outcomes))
            factors.append(route_record(equation, outcome.route, records))
        else:
            factors.append(make_record(equation.on(outcome.proof.setting.equation.F), outcome))
    return joined_record(equation, factors)
