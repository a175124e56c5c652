"""An inventory as a page for a council."""

from __future__ import annotations

from collections.abc import Sequence

from ..foundation.progress import SILENT, Progress
from ..imagery import ImageSource, open_imagery
from ..widths.inventory import Inventory
from ..widths.inventory_report import report_page


def inventory_report(
    inventory: Inventory,
    *,
    title: str = "",
    image: ImageSource | None = None,
    class_breaks: Sequence[float] = (),
    progress: Progress = SILENT,
) -> str:
    """Make one HTML page of an inventory: a map, totals, the streets and the narrow stretches.

    Parameters
    ----------
    inventory : Inventory
        From `road_inventory`.
    title : str
        The name of the place, for the heading.
    image : path or Imagery, optional
        With it, each narrow stretch gets a picture.
    class_breaks : sequence of float
        The widths in metres between the classes, rising. By default 3.5, 5.5, 7.5 and 10.
    progress : Progress
        Gets the progress, and may cancel.

    Returns
    -------
    str
        The page, with its pictures inside it. Save it as UTF-8.

    Raises
    ------
    RoadlineError
        If the image can't be used.
    Cancelled
        If `progress` cancels.

    Examples
    --------
    >>> inventory = road_inventory(read_roads("map.gpkg"))
    >>> page = inventory_report(inventory, title="Upper & Lower Town")
    >>> "<h1>Road inventory: Upper &amp; Lower Town</h1>" in page
    True
    """
    imagery = None if image is None else open_imagery(image)
    with progress.watched():
        metric = inventory.to_crs(inventory.roads.in_metres().crs)
        return report_page(metric, title, imagery, class_breaks, progress)
