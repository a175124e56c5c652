"""Runs that write to one file at the same time wait their turn."""

import sqlite3
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest

from roadline.core import read_roads, write_roads
from roadline.core.foundation.delivery import layer_names
from roadline.core.foundation.write_locks import turn_to_write
from roadline.devtools.headless import run_tool
from roadline.tests.helpers import refused

WRITER = """
import sys
from roadline.core import read_roads, write_roads
roads = read_roads(sys.argv[1])
print(flush=True)
for target in sys.stdin:
    write_roads(roads, target.strip())
    print(flush=True)
"""


def surfaces_at_once(town, outputs):
    """Run a task for each output. None writes before all have looked at their destinations."""
    from qgis import core
    from qgis.PyQt.QtCore import Qt, QThreadPool

    pools = [QThreadPool.globalInstance()]
    if hasattr(manager := core.QgsApplication.taskManager(), "threadPool"):
        pools.append(manager.threadPool())
    for pool in pools:
        pool.setMaxThreadCount(max(pool.maxThreadCount(), len(outputs) + 1))
    tool = core.QgsApplication.processingRegistry().algorithmById("roadline:roadsurface")
    together = threading.Barrier(len(outputs), timeout=60)
    waited = set()

    def meet(_):
        if threading.get_ident() not in waited:
            waited.add(threading.get_ident())
            together.wait()

    results, kept = {}, []
    for number, output in enumerate(outputs):
        context, feedback, roads = (
            core.QgsProcessingContext(),
            core.QgsProcessingFeedback(),
            town.layer(),
        )
        feedback.progressChanged.connect(meet, Qt.ConnectionType.DirectConnection)
        given = {"ROADS": roads, "DEFAULT_WIDTH": 5, "OUTPUT": output}
        task = core.QgsProcessingAlgRunnerTask(tool, given, context, feedback)
        task.executed.connect(lambda _, result, n=number: results.update({n: result}))
        kept.append((task, context, feedback, roads))
    for task, *_ in kept:
        manager.addTask(task)
    while len(results) < len(outputs) or manager.count():
        core.QgsApplication.processEvents()
        time.sleep(0.01)
    assert all(results.values()), [feedback.textLog() for _, _, feedback, _ in kept]
    return [results[number]["OUTPUT"] for number in range(len(outputs))]


def count(source):
    from qgis.core import QgsVectorLayer

    return QgsVectorLayer(str(source)).featureCount()


@pytest.mark.parametrize("before", [[], ["roads"]])
def test_tasks_all_add_their_layers(qgis, town, tmp_path, before):
    path = tmp_path / "one.gpkg"
    if before:
        write_roads(town.lines, path)
    results = surfaces_at_once(town, [f"{path}|layername=l{n}" for n in range(3)])
    assert set(layer_names(path)) == {*before, "l0", "l1", "l2", "layer_styles"}
    assert list(map(count, results)) == [5, 5, 5]


def test_tasks_all_append_their_rows(qgis, town, tmp_path):
    from qgis import core

    path = tmp_path / "one.geojson"
    run_tool("roadsurface", ROADS=town.layer(), DEFAULT_WIDTH=5, OUTPUT=path)
    appending = core.QgsProcessingOutputLayerDefinition(str(path))
    remapping = core.QgsRemappingSinkDefinition()
    remapping.addMappedField("name", core.QgsProperty.fromField("name"))
    appending.setRemappingDefinition(remapping)
    surfaces_at_once(town, [appending] * 3)
    assert count(path) == 20


def test_tasks_all_write_one_table(gis, town):
    surfaces_at_once(town, [gis.to("o")] * 3)
    assert gis.sql("SELECT count(*) FROM o") == [(5,)]


def test_two_programs_both_add_their_layers(town, tmp_path):
    write_roads(town.lines, tmp_path / "roads.gpkg")
    command = sys.executable, "-c", WRITER, tmp_path / "roads.gpkg"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as first, subprocess.Popen(command, **pipes) as second:
        assert first.stdout.readline() and second.stdout.readline()
        for number in range(8):
            path = tmp_path / f"{number}.gpkg"
            for name, writer in (("a", first), ("b", second)):
                print(f"{path}|layername={name}", file=writer.stdin, flush=True)
            assert first.stdout.readline() and second.stdout.readline()
            assert sorted(layer_names(path)) == ["a", "b"]


def test_a_path_alone_still_opens_the_result(qgis, town, tmp_path, log):
    path = tmp_path / "one.gpkg"
    log.progressChanged.connect(lambda percent: percent == 100 and write_roads(town.lines, path))
    result = run_tool("bridgegaps", log, ROADS=town.layer(["main"]), METHOD=1, OUTPUT=path)
    assert (count(result["OUTPUT"]), len(read_roads(path))) == (1, 5)


def test_waiting_for_a_turn_can_be_cancelled(town, tmp_path, log):
    path = tmp_path / "one.gpkg"
    with ThreadPoolExecutor(1) as other, ExitStack() as held:
        other.submit(held.enter_context, turn_to_write([path])).result()
        threading.Timer(0.3, log.cancel).start()
        assert run_tool("bridgegaps", log, ROADS=town.layer(), METHOD=1, OUTPUT=path) == {}
    assert not path.exists()


def test_another_program_s_lock_is_waited_for_but_not_for_ever(town, tmp_path, monkeypatch):
    path = tmp_path / "one.gpkg"
    write_roads(town.lines, path)
    given = {"ROADS": town.layer(), "METHOD": 1, "OUTPUT": path}
    with closing(sqlite3.connect(path, check_same_thread=False)) as other:
        other.execute("BEGIN IMMEDIATE")
        with monkeypatch.context() as patch:
            patch.setattr("roadline.core.foundation.databases.LONGEST_LOCK_S", 0.1)
            refused("another program keeps it locked", "bridgegaps", **given)
        threading.Timer(0.3, other.commit).start()
        run_tool("bridgegaps", **given)
    assert {"roads", "one"} <= set(layer_names(path))
