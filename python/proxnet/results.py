"""Results, which have the names of the commands' JSON and show themselves in a notebook."""

import contextlib
import html
import io
import json
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._arguments import Array, Path, figure_options, path
from .errors import Error

if TYPE_CHECKING:
    from pandas import DataFrame, Series

# A caption, and rows of which the first is the header.
Table = tuple[str, list[list[str]]]

# How the names of the figures that a notebook shows begin.
MAIN_FIGURES = ("convergence", "gap-rounds", "gap-gradients", "objective-g", "accuracy-r", "rounds")

# The fields of a run that can have a million entries.
LISTS = ("solution", "agents", "variables")


class Record(dict[str, Any]):
    """A JSON object whose fields are also attributes: `cost.rounds` is `cost["rounds"]`."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"there is no `{name}`; the fields are {', '.join(self)}")
        return self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]


def parsed(text: str) -> Record:
    """A JSON object, with every object in it a Record."""
    record: Record = json.loads(text, object_hook=Record)
    return record


def _frame(text: str | None) -> "DataFrame":
    # Imported late, since it takes longer than most runs.
    import pandas

    labels = dict.fromkeys(["label", "algorithm"], str)
    # From version 3.1 pandas reads every digit unasked, and warns if it is asked.
    is_exact = tuple(map(int, pandas.__version__.split(".")[:2])) >= (3, 1)
    options: dict[str, Any] = {} if is_exact else {"float_precision": "round_trip"}
    frame: DataFrame = pandas.read_csv(io.StringIO(text), converters=labels, **options)
    return frame


class Figure:
    """A plot, which a notebook shows. `svg` is its text."""

    def __init__(self, svg: str) -> None:
        self.svg = svg

    def _repr_svg_(self) -> str:
        return self.svg


class Result:
    """The fields of `json` as attributes, with tables and figures."""

    def __init__(self, fields: Record, answer: _native.Answer | None = None) -> None:
        self._fields, self._answer = fields, answer
        self._printed = answer.tables() if answer else []

    @cached_property
    def json(self) -> Record:
        """What the command prints with `--json`."""
        if self._answer and self._fields.get("solution", []) is None:
            self._fields = self._answer.fields(Record)
        return self._fields

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "json":
            raise AttributeError(name)
        return (self.json if name in LISTS else self._fields).__getattr__(name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._fields]

    @cached_property
    def figures(self) -> dict[str, Figure]:
        """Every figure, by the name of its file."""
        return {name: Figure(svg) for name, svg in self._answer.figures()} if self._answer else {}

    def _tables(self) -> list[Table]:
        return self._printed

    def _native_answer(self) -> _native.Answer:
        if self._answer is None:
            raise Error("a result that was pickled or copied cannot write its page")
        return self._answer

    def __getstate__(self) -> dict[str, Any]:
        for name in ("json", "figures", "trace", "traces", "table"):
            with contextlib.suppress(AttributeError):
                getattr(self, name)
        return vars(self) | {"_answer": None, "_trace": Sweep._no_trace}

    def _remarks(self) -> list[str]:
        return [*self._fields.get("warnings", []), *self._fields.get("remarks", [])]

    def __repr__(self) -> str:
        lines = []
        for caption, rows in self._tables():
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            lines += ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
            lines += [caption, ""] if caption else [""]
        return "\n".join(lines + self._remarks()).strip()

    def _repr_html_(self) -> str:
        def row(cells: list[str], tag: str) -> str:
            return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

        parts = []
        for caption, (header, *rows) in self._tables():
            body = "".join(row(cells, "td") for cells in rows)
            parts.append(f"<table>{row(header, 'th')}{body}</table><p>{html.escape(caption)}</p>")
        parts += [f"<p>{html.escape(remark)}</p>" for remark in self._remarks()]
        style = "display:inline-block;max-width:100%;overflow:auto;vertical-align:top"
        shown = [it for name, it in self.figures.items() if name.startswith(MAIN_FIGURES)]
        parts += [f'<div style="{style}">{it.svg}</div>' for it in shown]
        return "\n".join(parts)


class Fit(Result):
    """One run. docs/commands.md lists the other fields, which `solve --json` prints."""

    status: str
    iterations: int
    cost: Record
    parameters: Record

    def __init__(
        self,
        fields: Record,
        trace: Callable[[], "DataFrame"],
        answer: _native.Answer | None = None,
        points: Record | None = None,
    ) -> None:
        super().__init__(fields, answer)
        self._trace = trace
        # JSON has null for a number that is not finite.
        measures = [fields[key] for key in ("objective", "stationarity", "consensus_error")]
        self.objective, self.stationarity, self.consensus_error = (
            np.nan if measure is None else float(measure) for measure in measures
        )
        points = points or fields
        self.solution: Array = np.asarray(points.solution, np.float64)
        self.agents: Array | None = None
        if "agents" in fields:
            self.agents = np.asarray(points.agents, np.float64)

    @classmethod
    def _of(cls, answer: _native.Answer) -> "Fit":
        """The lists of its `json` are made only when that is read."""
        fields, buffers = answer.brief(Record)
        arrays = (np.frombuffer(it) for it in buffers)
        solution, agents = (np.where(np.isfinite(it), it, np.nan) for it in arrays)
        points = Record(solution=solution, agents=agents.reshape(-1, len(solution)))
        return cls(fields, lambda: _frame(answer.text()), answer, points)

    @cached_property
    def trace(self) -> "DataFrame":
        """The measures and the costs along the run."""
        return self._trace()

    @property
    def coefficients(self) -> "Series[float]":
        """The solution, by the names of the columns."""
        import pandas

        return pandas.Series(self.solution, index=self.json.get("variables"), name="coefficient")

    def _tables(self) -> list[Table]:
        keys = ["algorithm", "status", "iterations", "objective", "stationarity", "consensus_error"]
        shown = {key: getattr(self, key) for key in keys}
        shown |= {"gradients": self.cost.gradient_evaluations, "rounds": self.cost.rounds}
        shown |= {f"held-out {key}": it for key, it in self._fields.get("test", {}).items() if it}
        cells = [f"{it:.6g}" if isinstance(it, float) else str(it) for it in shown.values()]
        return [("", [[key.replace("_", " ") for key in shown], cells])]


class _Saved(Result):
    def __init__(self, answer: _native.Answer) -> None:
        super().__init__(answer.fields(Record), answer)

    def save(self, out: Path, *, figures: str = "svg", width: float | None = None) -> None:
        """Writes the page, its figures and its tables to the folder `out`.

        With `figures="pdf"` each figure is a PDF too. `width` is in millimetres.
        """
        self._native_answer().save(path(out, "out"), *figure_options(figures, width))


class Comparison(_Saved):
    """Several algorithms on the same trials. `runs` has a Fit for each algorithm and trial."""

    def __init__(self, answer: _native.Answer) -> None:
        super().__init__(answer)
        self.runs = [Fit(run, self._trace_of(run)) for run in self.json.runs]

    def _trace_of(self, run: Record) -> Callable[[], "DataFrame"]:
        def select() -> "DataFrame":
            labels = list(dict.fromkeys(it.label for it in self.json.runs))
            # The file spells a label so that no spreadsheet takes it for a formula.
            spelled = self.traces.label.unique()[labels.index(run.label)]
            is_own = (self.traces.label == spelled) & (self.traces.trial == run.trial)
            own: DataFrame = self.traces[is_own]
            return own.reset_index(drop=True)

        return select

    @cached_property
    def traces(self) -> "DataFrame":
        """Every record of every run."""
        return _frame(self._native_answer().text())

    @property
    def table(self) -> "DataFrame":
        """The median cost at which each algorithm reached each accuracy."""
        import pandas

        return pandas.DataFrame(self.json.cost_to_accuracy)


class Sweep(_Saved):
    """A comparison at every combination of some keys. Each of `cells` has `at` and `runs`."""

    def __init__(self, answer: _native.Answer) -> None:
        super().__init__(answer)
        self.cells = [
            Record(cell, runs=[Fit(run, self._no_trace) for run in cell.runs])
            for cell in self.json.cells
        ]

    @staticmethod
    def _no_trace() -> "DataFrame":
        raise AttributeError("a sweep keeps no traces; `compare` one of its cells")

    @cached_property
    def table(self) -> "DataFrame":
        """The tidy table of sweep.csv."""
        return _frame(self._native_answer().text())


class Proof(Result):
    """What was proved of one method. `certificate` is the text of its file, or None."""

    status: str
    certified: float | None
    counterexample: float | None
    paper: float | None

    def __init__(self, answer: _native.Answer) -> None:
        super().__init__(answer.fields(Record).proofs[0], answer)
        self.certificate = answer.text()

    def _remarks(self) -> list[str]:
        return [f"No proof was found: {self.reason}"] if self.reason else []

    def save(self, out: Path) -> str | None:
        """Writes the page, the certificate and the counterexample; gives the certificate's path."""
        folder = path(out, "out")
        self._native_answer().save(folder, False, None)
        name = self._native_answer().fields(Record).proofs[0].certificate
        return None if name is None else f"{folder}/{name}"
