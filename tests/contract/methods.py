"""How a line of the table is written::

    per_record("signal.measure_spectra", frequencies=[1, 3])  # has a value for each record
    pooled("signal.mean_travel_times", picks)  # pools its records, so it refuses none at all
    array_to_array("signal.bandpass", (1, 4))  # gives an array over time, lazy if its input is

The arguments follow ``waves``; one that is a function is first called on the clean records.
``.on(make)`` takes the records from ``make()``, which gives three or more in ground-motion units,
and ``.but(lazy="why")`` excuses the method from the test of that name.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pkgutil import resolve_name

from tests.contract.records import regional


@dataclass
class Method:
    kind: str
    name: str
    args: tuple
    options: dict
    make: Callable = regional
    excused: dict = field(default_factory=dict)

    def on(self, make):
        return replace(self, make=make)

    def but(self, **reasons):
        return replace(self, excused=reasons)

    @cached_property
    def waves(self):
        return self.make()

    @cached_property
    def usual(self):
        return self(self.waves)

    def __call__(self, waves):
        args, options = self._arguments
        return resolve_name(f"seisnb.{self.name}")(waves, *args, **options)

    @cached_property
    def _arguments(self):
        def made(value):
            return value(self.waves) if callable(value) else value

        return [*map(made, self.args)], {key: made(value) for key, value in self.options.items()}


def _line(kind, name, /, *args, **options):
    return Method(kind, name, args, options)


per_record = partial(_line, "per record")
pooled = partial(_line, "pooled")
array_to_array = partial(_line, "array to array")
