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
    """Teaches a detector what roads look like in this image, using the roads that are already
    mapped.

    The map may be shifted and incomplete. Adapting the detector takes a few minutes. Some blocks of
    the image are left out of the training. The log gives the quality of an extraction on these
    blocks, before and after training. The detector file stores the best threshold. If training does
    not improve the result, the log says so and the file keeps the starting weights. The patch CNN
    is the network of Manandhar et al. Every tool that uses a detector accepts the file from either
    method.

    Example: adapt the detector on the mapped half of a town. Then choose it in Extract roads for
    the other half.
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
                tr("Continue to train an existing detector, or train a new, small network."),
            ),
            p.number(
                "STEPS",
                tr("Training steps"),
                None,
                (1, 100_000),
                tr(
                    "If empty, adapting takes three rounds of 250 steps, and the patch CNN takes "
                    "1,500 steps."
                ),
                whole=True,
            ),
            *p.detector(
                tr(
                    "Start from the detector's CNN alone, without the transformer that corrects "
                    "it. The trained detector is then a CNN, which is several times as quick."
                )
            ),
            p.described(
                QgsProcessingParameterRasterLayer("LABELS", tr("Labels"), optional=True),
                tr(
                    "A road mask that the patch CNN learns from, such as the output of Labels "
                    "from a map. If empty, the same labels are made from the map."
                ),
                advanced=True,
            ),
            p.described(
                QgsProcessingParameterString("NAME", tr("Name"), optional=True),
                tr(
                    "The name of the detector in the dialogs and on the toolbar. If empty, the "
                    "image's name and the date are used."
                ),
            ),
            p.described(
                QgsProcessingParameterFileDestination(
                    "OUTPUT", tr("Trained detector"), p.DETECTOR_FILES, None, True, True
                ),
                tr(
                    "If you choose no file, the detector is saved in your QGIS profile under its "
                    "name."
                ),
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
        roads = run.vector("ROADS").network().of_kinds("road")
        imagery = run.imagery(roads.lines, roads.crs)
        labels = run.inputs.rasters.get("LABELS")

        training = train_detector(
            imagery,
            roads,
            method=run.method(("adapt", "patch-cnn")),
            detector=run.detector,
            fast=run.flag("FAST"),
            steps=int(run.number("STEPS")) or None,
            labels=run.file_of(labels) if labels else None,
            labels_crs=labels.wkt if labels else None,
            progress=run.progress,
        )

        training.detector.save(run.outputs.required_file("OUTPUT"))
        before = training.quality_before
        after = training.quality_after
        run.outputs.results.update(QUALITY_BEFORE=before, QUALITY_AFTER=after)
        self._report(run, before, after, training.detector.threshold)

    def _report(self, run: Run, before: float, after: float, threshold: float) -> None:
        run.progress.info(
            tr(
                "On the blocks that were left out of the training, the quality was {before:.3f} "
                "before and is {after:.3f} now, at a threshold of {threshold:g}.",
                before=before,
                after=after,
                threshold=threshold,
            )
        )
        path = run.outputs.destinations["OUTPUT"].path
        self._scores = tr(
            "Trained {detector}: quality {before:.2f} before, {after:.2f} after.",
            detector=path.stem,
            before=before,
            after=after,
        )
        if path.parent == detectors.folder():
            run.progress.info(
                tr(
                    "You can now choose {detector} as the detector of any tool. Its file is "
                    "{path}.",
                    detector=path.stem,
                    path=path,
                )
            )
        if after < before:
            run.progress.warn(
                tr("The detector that you started from scores better here than the new one.")
            )
