"""A record behaves as the standard library's dataclass of the same fields does."""

import inspect
import pickle
from dataclasses import FrozenInstanceError, dataclass, field, replace

import pytest

from optplace.cases import Bus, InputError, Svc
from optplace.cases.record import Positive, record


def sample(decorate):
    @decorate
    class Sample:
        name: str
        size: Positive = 1.0
        origin: str = field(default="", compare=False, repr=False)

    return Sample


def test_a_record_prints_compares_and_hashes_as_a_dataclass():
    ours, plain = sample(record), sample(dataclass(frozen=True, kw_only=True))
    one, peer = ours(name="a", origin="x"), plain(name="a", origin="x")
    assert (repr(one), hash(one)) == (repr(peer), hash(peer))
    assert inspect.signature(ours).parameters == inspect.signature(plain).parameters
    assert one == ours(name="a", origin="y")
    assert one != ours(name="a", size=2)
    assert one != peer


def test_a_record_is_frozen_and_checked_when_replaced():
    bus = Bus(number=1)
    with pytest.raises(FrozenInstanceError):
        bus.number = 2
    with pytest.raises(InputError, match="number"):
        replace(bus, number="many")


def test_a_record_survives_pickling():
    assert pickle.loads(pickle.dumps(Svc(site="3"))) == Svc(site="3")
