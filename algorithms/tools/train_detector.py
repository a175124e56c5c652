from __future__ import annotations

from datetime import date
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ...core import train_detector
from ...core.foundation.translation import tr
from ..framework import detectors
from ..framework import parameters as p
from ..framework.base import UPDATE, Tool
from ..framework.events import events
from ..framework.run import Run


class TrainDetector(Tool):
    """Teaches a detector what roads look like in this image, from the roads already mapped.

    The map may be shifted and incomplete. Adapting takes a few minutes. The log gives the quality
    of an extraction before and after, on blocks that were held back, and the file stores the best
    threshold. Where nothing is gained, the log says so and the file keeps the starting weights.
    The patch CNN is that of Manandhar et al. Either file works as the detector of every tool.

    Example: adapt on the mapped half of a town, then choose it in Extract roads for the rest.
    """

    title = tr("Train detector")
    section = UPDATE
    _scores = ""

    def parameters(self) -> list[p.Parameter]:
        self.addOutput(QgsProcessingOutputNumber("QUALITY_BEFORE", tr("Quality before")))
        self.addOutput(QgsProcessingOutputNumber("QUALITY_AFTER", tr("Quality after")))
        return [
            *p.image(),
            p.road_map(),
            p.method(
                [tr("Adapt the detector"), tr("Patch CNN")],
                tr("Go on training the detector, or train a small one anew."),
            ),
            p.number(
                "STEPS",
                tr("Training steps"),
                None,
                (1, 100_000),
                tr("Empty: 250 in each of the three rounds of adapting, 1,500 for the patch CNN."),
                whole=True,
            ),
            *p.detector(),
            p.described(
                QgsProcessingParameterRasterLayer("LABELS", tr("Labels"), optional=True),
                tr(
                    "For the patch CNN: a road mask to learn from, such as that of Labels "
                    "from a map. Empty: the same labels are made from the map."
                ),
                advanced=True,
            ),
            p.described(
                QgsProcessingParameterString("NAME", tr("Name"), optional=True),
                tr(
                    "Under which every dialog and the toolbar offer it. Empty: the image's, "
                    "and the date."
                ),
            ),
            p.described(
                QgsProcessingParameterFileDestination(
                    "OUTPUT", tr("Trained detector"), p.DETECTOR_FILES, None, True, True
                ),
                tr("Without a file of your own, it is kept in your QGIS profile under its name."),
            ),
        ]

    def destinations(self, run: Run, parameters: dict[str, Any]) -> dict[str, Any]:
        if run.is_set("OUTPUT") and parameters["OUTPUT"] != QgsProcessing.TEMPORARY_OUTPUT:
            return parameters
        name = run.text("NAME").strip() or f"{run.raster.name} {date.today()}"
        return {**parameters, "OUTPUT": str(detectors.free_path(name))}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        if self._scores:
            events.trained.emit(self._scores)
        return super().postProcessAlgorithm(context, feedback)

    def execute(self, run: Run) -> None:
        roads, method = (
            run.vector("ROADS").network().of_kinds("road"),
            run.method(("adapt", "patch-cnn")),
        )
        imagery, steps = run.imagery(roads.lines, roads.crs), int(run.number("STEPS")) or None
        labels = run.inputs.rasters.get("LABELS")
        training = train_detector(
            imagery,
            roads,
            method=method,
            detector=run.detector,
            steps=steps,
            labels=labels.path if labels else None,
            labels_crs=labels.wkt if labels else None,
            progress=run.progress,
        )
        training.detector.save(run.outputs.required_file("OUTPUT"))
        before, after = training.quality_before, training.quality_after
        run.outputs.results.update(QUALITY_BEFORE=before, QUALITY_AFTER=after)
        run.progress.info(
            tr(
                "Quality on the held-back blocks: {before:.3f} before, {after:.3f} after, at "
                "a threshold of {threshold:g}.",
                before=before,
                after=after,
                threshold=training.detector.model.threshold,
            )
        )
        path = run.outputs.destinations["OUTPUT"].path
        self._scores = tr(
            "Trained {stem}: quality {before:.2f} before, {after:.2f} after.",
            stem=path.stem,
            before=before,
            after=after,
        )
        if path.parent == detectors.folder():
            run.progress.info(
                tr(
                    "Choose {stem} as the detector of any tool. Its file is {path}.",
                    stem=path.stem,
                    path=path,
                )
            )
        if after < before:
            run.progress.warn(
                tr("The detector that you started from scores better here than the new one.")
            )
