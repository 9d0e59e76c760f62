"""What is known about a study's instances: from the library, .solu files and the study file."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from wrsnopt.core.errors import InputError, blame, warn
from wrsnopt.core.text import quoted, suggestion
from wrsnopt.files import catalogue
from wrsnopt.files.text import decode, read_bytes
from wrsnopt.study.spec import Study
from wrsnopt.study.subjects import Subject, is_model, model_name, model_subject

_WITH_VALUE = ("=opt=", "=best=", "=bestdual=")
_WITHOUT_VALUE = ("=inf=", "=unkn=", "=unbd=", "=feas=")


class _Fact(NamedTuple):
    tag: str
    name: str
    value: float | None


def add_known_values(subjects: list[Subject], study: Study, home: Path) -> None:
    """The study's own `best_known` comes last, and so replaces the others."""
    library = {entry.sha256: entry for entry in catalogue.entries().values()}
    for subject in subjects:
        if entry := library.get(subject.sha256):
            subject.known_objective, subject.known_bound = entry.objective, entry.bound
            subject.known_front = entry.front
            subject.known_infeasible = entry.status == "infeasible"
    _add_from_beside_the_models(subjects)
    with blame("best_known"):
        if isinstance(study.best_known, dict):
            _add_values(subjects, study.best_known)
        elif not _add_file(home / study.best_known, subjects):
            raise InputError(
                f"{study.best_known} names none of the study's instances; check the path"
            )


def _add_from_beside_the_models(subjects: list[Subject]) -> None:
    by_folder: dict[Path, list[Subject]] = {}
    for subject in subjects:
        if subject.model_path:
            by_folder.setdefault(subject.model_path.parent, []).append(subject)
    for folder, own in by_folder.items():
        for file in sorted(folder.glob("*.solu")):
            _add_file(file, [subject for subject in own if not _has_two_signs(subject, file)])


def _has_two_signs(subject: Subject, solu: Path) -> bool:
    """We export a maximisation as it is to .lp, and negated to .mps. One line cannot fit both."""
    suffix = subject.payload[0]
    name, other = model_name(subject.model_path or Path()), ".mps" if suffix == ".lp" else ".lp"
    twins = [solu.with_name(name + other + ending) for ending in ("", ".gz")]
    if not (twin := next(filter(Path.is_file, twins), None)):
        return False
    if differ := model_subject(twin).sense != subject.sense:
        warn(
            f"{solu} is not used for {name}, whose .lp and .mps files differ in sign; name it as best_known"
        )
    return differ


def _add_values(subjects: list[Subject], values: dict[str, float]) -> None:
    by_name = {subject.name: subject for subject in subjects}
    for name, value in values.items():
        if name not in by_name:
            raise InputError(f"no instance is called {quoted(name)}; {suggestion(name, by_name)}")
        by_name[name].known_objective = value


def _add_file(path: Path, subjects: list[Subject]) -> bool:
    """Returns whether it names any of them. A model file is meant before an instance of its name."""
    by_name: dict[str, list[Subject]] = {}
    for subject in subjects:
        name = model_name(subject.model_path) if subject.model_path else subject.name
        by_name.setdefault(name, []).append(subject)
    with blame(path):
        facts = [fact for fact in _read_solu(path) if fact.name in by_name]
    for tag, name, value in facts:
        for subject in [s for s in by_name[name] if s.model_path] or by_name[name]:
            if tag in ("=opt=", "=best="):
                subject.known_objective = value
            if tag in ("=opt=", "=bestdual="):
                subject.known_bound = value
            subject.known_infeasible |= tag == "=inf="
    return bool(facts)


def _read_solu(path: Path) -> Iterator[_Fact]:
    """MIPLIB's format: a tag such as =opt=, a name, and perhaps a value."""
    for number, line in enumerate(decode(read_bytes(path)).splitlines(), 1):
        if not (words := line.split()) or words[0].startswith(("#", "*")):
            continue
        tag = words[0].lower()
        if tag in _WITHOUT_VALUE and len(words) > 1:
            yield _Fact(tag, _bare(words[1]), None)
        elif tag in _WITH_VALUE and len(words) > 2 and _is_number(words[-1]):
            yield _Fact(tag, _bare(" ".join(words[1:-1])), float(words[-1]))
        else:
            raise InputError(
                f"line {number}: cannot read {quoted(line)}; write it as '=opt= name 1.5'"
            )


def _bare(name: str) -> str:
    return model_name(Path(name)) if is_model(Path(name)) else name


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False
