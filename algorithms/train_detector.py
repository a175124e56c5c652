from __future__ import annotations

from qgis.core import QgsProcessingOutputNumber

from ..core import train_detector
from . import parameters as p
from .base import UPDATE, Tool
from .run import Run


class TrainDetector(Tool):
    """Teaches a detector what roads look like in this image, from the roads already mapped.

    The map may be shifted and incomplete. Adapting takes a few minutes. The log gives the quality
    of an extraction before and after, on blocks that were held back, and the file stores the best
    threshold. Where nothing is gained, the log says so and the file keeps the starting weights.
    The patch CNN is that of Manandhar et al. Either file works as the detector of every tool.

    Example: adapt on the mapped half of a town, then give the file to Extract roads for the rest.
    """

    title = "Train detector"
    section = UPDATE

    def parameters(self) -> list[p.Parameter]:
        self.addOutput(QgsProcessingOutputNumber("QUALITY_BEFORE", "Quality before"))
        self.addOutput(QgsProcessingOutputNumber("QUALITY_AFTER", "Quality after"))
        return [
            *p.image(),
            p.road_map(),
            p.method(
                ["Adapt the detector", "Patch CNN"],
                "Go on training the detector, or train a small one anew.",
            ),
            p.number(
                "STEPS",
                "Training steps",
                None,
                (1, 100_000),
                "Empty: 250 in each of the three rounds of adapting, 1,500 for the patch CNN.",
                whole=True,
            ),
            p.detector(),
            p.file_output(
                "OUTPUT",
                "Trained detector",
                p.DETECTOR_FILES,
                "The file to give other tools as their detector.",
            ),
        ]

    def execute(self, run: Run) -> None:
        roads, method = (
            run.vector("ROADS").network().of_kinds("road"),
            run.method(("adapt", "patch-cnn")),
        )
        imagery, steps = run.imagery(roads.lines, roads.crs), int(run.number("STEPS")) or None
        training = train_detector(
            imagery, roads, method=method, detector=run.detector, steps=steps, progress=run.progress
        )
        training.detector.save(run.outputs.required_file("OUTPUT"))
        before, after = training.quality_before, training.quality_after
        run.outputs.results.update(QUALITY_BEFORE=before, QUALITY_AFTER=after)
        run.progress.info(
            f"Quality on the held-back blocks: {before:.3f} before, {after:.3f} after, at a "
            f"threshold of {training.detector.model.threshold:g}."
        )
        if after < before:
            run.progress.warn(
                "The detector that you started from scores better here than the new one."
            )
