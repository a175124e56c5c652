"""A review: which suggestion is the current one, and how a decision changes both layers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import NamedTuple

from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer

from ...core import RoadlineError
from ...core.foundation.translation import tr
from ..editing import save_edits, undo_step
from .own_map import Edit, OwnMap
from .suggestions import Suggestion, check_storable, store, suggestions_of, whole

Decisions = Mapping[Suggestion, "str | None"]
# The names of the review's steps on the undo stack of the user's map.
UNDO_LABELS = {"accept": tr("Accept suggestions"), "reject": tr("Reject suggestions")}


def _not_found(own: OwnMap) -> str:
    return tr(
        "{layer} has no line that matches this road, so nothing was removed. If the road is "
        "there, delete it yourself.",
        layer=own.layer.name(),
    )


@dataclass(frozen=True)
class Filter:
    """An empty value matches everything. `view` is a polygon in the CRS of the suggestions."""

    status: str = ""
    road_type: str = ""
    least_confidence: float = 0.0
    view: QgsGeometry | None = None

    def passes(self, way: Sequence[Suggestion]) -> bool:
        if self == Filter():
            return True
        road = whole(way)
        return (
            self.status in ("", road.status)
            and self.road_type in ("", road.road_type or "unknown")
            and (road.confidence or 0) >= self.least_confidence
            and (self.view is None or any(self.view.intersects(each.geometry) for each in way))
        )


class _Step(NamedTuple):
    """A step on the map's undo stack, with the decisions before and after it.

    `twin` is its position on the stack of the suggestions, or 0 if it is in their file.
    """

    position: int
    twin: int
    before: Decisions
    after: Decisions


class Session:
    def __init__(self, layer: QgsVectorLayer) -> None:
        self.layer = layer
        self.all = suggestions_of(layer)
        self.filter = Filter()
        self.current: Suggestion | None = None
        self._history: list[Suggestion] = []
        self._removed: dict[Suggestion, QgsFeature] = {}
        self._added: set[Suggestion] = set()
        self.pending: list[Suggestion] = []  # decided, but not yet applied to the user's map
        self.warning = ""
        self._steps: list[_Step] = []
        self._position = 0
        self._editing = False
        self.advance()

    @property
    def ways(self) -> list[list[Suggestion]]:
        ways = defaultdict(list)
        for each in self.all:
            ways[each.way].append(each)
        return list(ways.values())

    @property
    def current_way(self) -> list[Suggestion]:
        wanted = self.current.way if self.current else None
        return [each for each in self.all if each.way == wanted]

    @property
    def left(self) -> list[list[Suggestion]]:
        """The ways that match the filter and have no decision."""
        return [way for way in self.ways if not way[0].decision and self.filter.passes(way)]

    def save(self) -> None:
        save_edits(self.layer)

    def refresh(self) -> None:
        """Read the layer again, because the user may have edited it, such as a line's shape."""
        known, way = {each.id: each for each in self.all}, self.current and self.current.way
        self.all = suggestions_of(self.layer)
        for position, fresh in enumerate(self.all):
            if fresh.id in known:
                vars(known[fresh.id]).update(vars(fresh))
                self.all[position] = known[fresh.id]
        self._history = [each for each in self._history if each in self.all]
        count = self.layer.undoStack().count()
        self._steps = [s if s.twin <= count else s._replace(twin=0) for s in self._steps]
        if self.current not in self.all:
            self.current = next((each for each in self.all if each.way == way), None)
        if self.current is None:
            self.use(self.filter)

    def use(self, wanted: Filter) -> None:
        self.filter = wanted
        self.current = next((way[0] for way in self.left), None)

    def advance(self) -> None:
        """Go to the next undecided suggestion. After the last one, return to the skipped ones."""
        start = 0
        if self.current is not None:
            self._history.append(self.current)
            start = self.all.index(self.current) + 1
        left = {way[0] for way in self.left}
        self.current = next((s for s in self.all[start:] + self.all[:start] if s in left), None)

    def go_back(self) -> None:
        if self._history:
            self.current = self._history.pop()
            return
        # A resumed review has no history, so go back through the decisions that are stored.
        end = len(self.all) if self.current is None else self.all.index(self.current)
        self.current = next((each for each in self.all[:end][::-1] if each.decision), self.current)

    def compare_with(self, own: OwnMap | None) -> None:
        """Find the decisions that were made while this map was not being edited."""
        self.pending = []
        if own is None:
            return
        for each in self.all:
            if each.decision and (each.decision == "accept" or self._was_applied(each)):
                belongs_in_map = (each.road.status == "new") == (each.decision == "accept")
                is_in_map = own.find(each) is not None
                if is_in_map != belongs_in_map:
                    self.pending.append(each)

    def _was_applied(self, suggestion: Suggestion) -> bool:
        return suggestion in self._added or suggestion in self._removed

    def _edit_for(
        self, own: OwnMap, suggestion: Suggestion, decision: str, filled: QgsFeature | None
    ) -> Edit | None:
        is_new = suggestion.road.status == "new"
        if decision == "accept" and is_new:
            self._added.add(suggestion)
            return own.adding(suggestion, filled)
        if decision == "accept":
            if (feature := own.find(suggestion)) is not None:
                self._removed[suggestion] = feature
            elif suggestion not in self._removed:
                self.warning = _not_found(own)
            return own.removing(feature)
        if suggestion.decision != "accept" and not self._was_applied(suggestion):
            return None
        if is_new:
            if (feature := own.find(suggestion)) is None and suggestion.decision == "accept":
                self.warning = _not_found(own)
            return own.removing(feature)
        if own.find(suggestion) is not None:
            return None
        if suggestion not in self._removed:
            raise RoadlineError(
                tr(
                    "That road was removed from {layer} in an earlier review. Copy it back from "
                    "the suggestions, then reject it.",
                    layer=own.layer.name(),
                )
            )
        return own.restoring(self._removed[suggestion])

    def decide(
        self,
        after: Mapping[Suggestion, str],
        own: OwnMap | None,
        filled: QgsFeature | None = None,
    ) -> None:
        """Make all the decisions as one undo step in the user's map. After an error, make none."""
        check_storable(self.layer, self.all)
        before = {each: each.decision for each in after}
        edited = None
        self._editing = True
        try:
            with ExitStack() as step:
                for each, decision in after.items():
                    if own is not None and (edit := self._edit_for(own, each, decision, filled)):
                        if edited is None:
                            edited = own.layer
                            step.enter_context(undo_step(edited, UNDO_LABELS[decision]))
                        edit()
                store(self.layer, after)
        finally:
            self._editing = False
        if edited is not None:
            self._position = edited.undoStack().index()
            self._steps = [each for each in self._steps if each.position < self._position]
            twin = self.layer.undoStack().index() if self.layer.isEditable() else 0
            self._steps.append(_Step(self._position, twin, before, after))
        self.pending = [each for each in self.pending if each not in after]
        if self.current in after:
            self.advance()

    def is_maps_turn(self, *, again: bool) -> bool:
        """Whether the next change to undo or redo is one of the user's map."""
        stack = self.layer.undoStack()
        if not (stack.canRedo() if again else stack.canUndo()):
            return True
        if again and any(not s.twin and s.position > self._position for s in self._steps):
            return True
        return any(step.twin == stack.index() + again for step in self._steps)

    def _replay(self, step: _Step, *, again: bool) -> None:
        stack, decisions = self.layer.undoStack(), step.after if again else step.before
        if step.twin and step.twin == stack.index() + again:
            stack.redo() if again else stack.undo()
            for each, word in decisions.items():
                each.decision = word
        else:
            present = {each: word for each, word in decisions.items() if each in self.all}
            store(self.layer, present, in_file=not step.twin)

    def follow_undo(self, position: int, is_redo: Callable[[int], bool]) -> None:
        """Undo or redo decisions when the user undoes or redoes their steps in the map."""
        if self._editing:
            return
        last = self._position
        self._position = position
        for step in reversed(self._steps):
            if position < step.position <= last:
                self._replay(step, again=False)
                self.current = next(iter(step.before))
        for step in list(self._steps):
            if last < step.position <= position and is_redo(step.position):
                self._replay(step, again=True)
                if self.current in step.after:
                    self.advance()
            elif last < position <= step.position and not is_redo(step.position):
                self._steps.remove(step)  # another edit has taken its place

    def forget_steps(self) -> None:
        """Forget the undo steps. Saving the map's edits clears its undo stack."""
        self._steps = []
        self._position = 0
