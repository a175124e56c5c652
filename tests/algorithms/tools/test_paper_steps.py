"""The steps of the papers' methods, as outputs and as graphical models."""

import re

import numpy as np
import pytest
from osgeo import gdal
from scipy import stats

from roadline.core import evaluate
from roadline.core.detection.weights_file import RESOURCES
from roadline.core.network.polyline import points_at
from roadline.devtools.headless import network_of, run_tool
from roadline.tests.helpers import STREETS, layer_of, place, refused, rows_of, wkt

TEMPORARY = "TEMPORARY_OUTPUT"
GAP = [(wkt([(0, 100), (130, 100)]), []), (wkt([(150, 100), (400, 100)]), [])]


def values(path):
    return gdal.Open(str(path)).ReadAsArray()


def value_at(path, point):
    file = gdal.Open(str(path))
    column, row = gdal.ApplyGeoTransform(gdal.InvGeoTransform(file.GetGeoTransform()), *point)
    return file.ReadAsArray(int(column), int(row), 1, 1).ravel().tolist()


def points(places):
    return layer_of("Point", [(f"POINT({x} {y})", []) for x, y in places])


def seeds(town):
    return points(points_at(town.roads["bend"].coords, [20, 200, 380]))


def test_regions_find_a_road_too_noisy_for_any_threshold(town, tmp_path):
    noise = np.random.default_rng(0).normal(0, 14, (800, 800, 1))
    pixels = (np.where(town.scene.mask()[..., None], 170, 100) + noise).repeat(3, 2)
    image, regions = (
        town.scene.save(tmp_path / "a.tif", pixels.astype(np.uint8)),
        tmp_path / "b.tif",
    )
    found = run_tool(
        "extractbyregions",
        INPUT=image,
        MIN_VALUE=167,
        MAX_VALUE=173,
        COMPLEXITY=500,
        REGIONS=regions,
    )
    assert evaluate(network_of(found["OUTPUT"]), town.network).quality > 0.9
    number, *colour = value_at(regions, place((50, 100)))
    assert colour == pytest.approx([170] * 3, abs=3)
    assert (values(regions)[0] == number).mean() == pytest.approx(
        town.scene.mask().mean(), rel=0.15
    )


def test_samples_under_a_tree_are_left_out(town, log):
    samples = points(place([(150, 100), (300, 50), (40, 100), (150, 200)]))
    found = run_tool("extractbyregions", log, INPUT=town.image, SAMPLES=samples)["OUTPUT"]
    assert evaluate(network_of(found), town.network).quality > 0.9
    assert "1 of 4 samples were left out" in log.textLog()


def test_clusters_and_strength_are_what_the_log_speaks_of(town, tmp_path, log):
    clusters, strength = tmp_path / "a.tif", tmp_path / "b.tif"
    run_tool("extractbyisodata", log, INPUT=town.image, CLUSTERS=clusters, STRENGTH=strength)
    listed = re.findall(r"(\d+): \[", log.textLog())
    assert np.unique(values(clusters)).tolist() == list(map(int, listed))
    counts = np.bincount(values(strength).ravel(), minlength=256)[9:] + 1e-9
    entropy = [stats.entropy(counts[:n]) + stats.entropy(counts[n:]) for n in range(1, len(counts))]
    threshold = int(re.search(r"Threshold of road strength: (\d+)", log.textLog())[1])
    # The tool takes its histogram from sample tiles, whose rims differ a little from the whole.
    assert threshold == pytest.approx(9 + np.argmax(entropy), abs=2)
    assert (
        value_at(strength, place((50, 103)))[0] > threshold > value_at(strength, place((50, 50)))[0]
    )


@pytest.mark.parametrize("crs", ["EPSG:32631", "EPSG:4326"])
def test_saliency_shows_the_gap(qgis, tmp_path, crs):
    move = {"INPUT": layer_of("LineString", GAP), "TARGET_CRS": crs, "OUTPUT": TEMPORARY}
    roads = qgis.run("native:reprojectlayer", move)["OUTPUT"]
    run_tool("bridgegaps", ROADS=roads, METHOD=1, SALIENCY=tmp_path / "a.tif")
    gdal.Warp(str(tmp_path / "b.tif"), str(tmp_path / "a.tif"), dstSRS="EPSG:32631").FlushCache()
    curve = [
        value_at(tmp_path / "b.tif", place(at))[0] for at in ((60, 100), (140, 100), (60, 140))
    ]
    assert curve == pytest.approx([1, 0.53, 0], abs=0.2)


def test_a_step_of_another_method_is_refused(town, tmp_path):
    roads, wanted = layer_of("LineString", GAP), tmp_path / "a.tif"
    refused("Only tensor voting", "bridgegaps", ROADS=roads, INPUT=town.image, SALIENCY=wanted)
    refused(
        "Only the method Colour", "linkseeds", INPUT=town.image, SEEDS=seeds(town), DENSITY=wanted
    )
    refused(
        "Only the method Parallel", "measurewidths", INPUT=town.image, ROADS=roads, PAIRS=TEMPORARY
    )
    refused("Only the patch CNN", "traindetector", INPUT=town.image, ROADS=roads, LABELS=town.mask)
    far = layer_of("LineString", [*GAP, (wkt([(50_000, 50_000), (50_100, 50_000)]), [])])
    refused("the limit is", "bridgegaps", ROADS=far, METHOD=1, SALIENCY=wanted)
    assert not wanted.exists()


def test_first_paths_and_density(town, tmp_path):
    density = tmp_path / "a.tif"
    result = run_tool(
        "linkseeds",
        INPUT=town.image,
        SEEDS=seeds(town),
        METHOD=1,
        FIRST_PATH=TEMPORARY,
        DENSITY=density,
    )
    first, final = (network_of(result[name]) for name in ("FIRST_PATH", "OUTPUT"))
    assert (len(first), len(final)) == (2, 1)
    assert evaluate(first, town.lines, buffer_m=5).correctness > 0.99
    near = [evaluate(each, town.lines, buffer_m=0.5).correctness for each in (first, final)]
    assert near[0] < near[1]
    middle = points_at(town.roads["bend"].coords, 140)
    assert value_at(density, middle)[0] > 0.7
    assert value_at(density, middle + np.array([0, 25])) == [0]


def test_segments_and_pairs(town, tmp_path):
    def measured(**more):
        wanted = {"ROADS": town.layer(["main"]), "SEGMENTS": TEMPORARY, "PAIRS": TEMPORARY, **more}
        return run_tool("measurewidths", INPUT=town.image, METHOD=1, **wanted)

    result = measured()
    widths = [row["width_m"] for row in rows_of(result["PAIRS"])]
    assert np.median(widths) == pytest.approx(12, abs=0.4)
    paired = network_of(result["SEGMENTS"], "paired = 1")
    assert 500 < paired.length_m < network_of(result["SEGMENTS"]).length_m
    assert evaluate(paired, network_of(result["PAIRS"]), buffer_m=0.01).quality > 0.999
    loose, strict = (
        measured(ROADS=town.layer(["bend"]), LAMBDA=share)["PAIRS"] for share in (0, 1)
    )
    assert 0 < strict.featureCount() < loose.featureCount()
    assert gdal.OpenEx(
        measured(PAIRS=tmp_path / "a.gpkg")["PAIRS"]
    ).GetLayer().GetFeatureCount() == len(widths)


def test_cover_names_what_was_removed(town, tmp_path):
    pixels, mask = town.scene.rgb.copy(), town.scene.mask()
    pixels[212:252, 280:320], mask[212:252, 280:320] = 150, True
    pixels[252:268, 280:320] = 20
    image, given = (
        town.scene.save(tmp_path / "a.tif", pixels),
        town.scene.save(tmp_path / "b.tif", mask),
    )
    cover = tmp_path / "c.tif"
    result = run_tool("filtersegments", INPUT=image, MASK=given, COVER=cover)["OUTPUT"]
    places = place([(150, 103), (150, 118), (150, 200), (150, 130)])
    assert [value_at(cover, at)[0] for at in places] == [0, 1, 2, 3]
    assert [value_at(result, at)[0] for at in places] == [1, 0, 0, 0]


@pytest.mark.parametrize(
    ("tool", "output", "renderer"),
    [
        ("extractbyregions", "REGIONS", "singlebandpseudocolor"),
        ("extractbyisodata", "CLUSTERS", "paletted"),
        ("extractbyisodata", "STRENGTH", "singlebandpseudocolor"),
        ("bridgegaps", "SALIENCY", "multibandcolor"),
        ("filtersegments", "COVER", "paletted"),
    ],
)
def test_steps_are_styled_when_loaded(qgis, town, tool, output, renderer):
    from qgis.core import QgsProject

    given = {
        "bridgegaps": {"ROADS": town.layer(), "METHOD": 1},
        "filtersegments": {"MASK": town.mask},
    }
    wanted = {"INPUT": town.image, "OUTPUT": TEMPORARY, output: TEMPORARY, **given.get(tool, {})}
    path = qgis.runAndLoadResults(f"roadline:{tool}", wanted)[output]
    project = QgsProject.instance()
    kinds = [
        each.renderer().type() for each in project.mapLayers().values() if each.source() == path
    ]
    project.clear()
    assert kinds == [renderer]


@pytest.mark.parametrize("path", sorted((RESOURCES / "models").iterdir()), ids=lambda p: p.stem)
def test_models_pass_the_designers_check(qgis, path):
    from qgis.core import QgsProcessingModelAlgorithm

    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path))
    assert model.validate() == (True, [])


def test_a_models_steps_are_made_by_default_and_a_missing_one_is_named(qgis, town):
    from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

    registry = QgsApplication.processingRegistry()
    model = registry.createAlgorithmById("roadline:Zhou et al - road reconstruction")
    outputs = model.destinationParameterDefinitions()
    assert [bool(each.flags() & each.Flag.FlagOptional) for each in outputs] == [False] * 5
    tool, feedback = registry.createAlgorithmById("roadline:centerlines"), QgsProcessingFeedback()
    assert not tool.run({"OUTPUT": TEMPORARY}, QgsProcessingContext(), feedback)[1]
    assert "got no layer for" in feedback.textLog()


@pytest.mark.parametrize("tool", ["extractbyregions", "extractbyisodata"])
def test_a_roof_on_a_path_is_left_out_of_the_mask(town, tmp_path, tool):
    road = town.scene.mask()
    road[212:240, 300] = road[240:270, 285:315] = True
    pixels = np.where(road[..., None], (150, 150, 150), (70, 120, 60)).astype(np.uint8)
    image, mask = town.scene.save(tmp_path / "a.tif", pixels), tmp_path / "b.tif"
    run_tool(tool, INPUT=image, MASK=mask, PIXEL_SIZE=0.5)
    assert [value_at(mask, at)[0] for at in place([(150, 100), (150, 128)])] == [1, 0]


@pytest.mark.parametrize(
    ("name", "value", "output"),
    [("EPSILON", 1, "FIRST_PATH"), ("LAMBDA", 2, "OUTPUT"), ("BUFFER", 3, "OUTPUT")],
)
def test_miaos_parameters_reach_their_steps(town, name, value, output):
    given = {"INPUT": town.image, "SEEDS": seeds(town), "METHOD": 1, "FIRST_PATH": TEMPORARY}
    usual, varied = (
        network_of(run_tool("linkseeds", **given, **more)[output]) for more in ({}, {name: value})
    )
    assert evaluate(varied, usual, buffer_m=0.1).quality < 0.9


def test_xias_parameters_reach_their_steps(town, tmp_path):
    def measured(widths_m, **settings):
        road = np.abs(np.arange(800)[:, None] / 2 - 100) < widths_m / 2
        pixels = np.where(road[..., None], (150, 150, 150), (70, 120, 60)).astype(np.uint8)
        image = town.scene.save(tmp_path / f"{len(list(tmp_path.iterdir()))}.tif", pixels)
        line = layer_of("LineString", [(wkt([(20, 100), (140, 100)]), [])])
        found = run_tool("measurewidths", INPUT=image, ROADS=line, METHOD=1, SPLIT=True, **settings)
        return [row["width_m"] for row in rows_of(found["OUTPUT"])]

    east = np.arange(800) / 2
    widening = np.where(np.abs(east - 80) < 26, 11, 7)
    assert len(measured(widening, EPSILON=0)) > len(measured(widening, EPSILON=1))
    funnel = 4 + east * np.tan(np.radians(10))
    assert not any(measured(funnel, SIGMA=3))
    assert any(measured(funnel, SIGMA=12))


def run_model(qgis, name, **inputs):
    from qgis.core import QgsApplication

    model = QgsApplication.processingRegistry().algorithmById(f"roadline:{name}")
    outputs = {each.name(): TEMPORARY for each in model.destinationParameterDefinitions()}
    results = run_tool(name, **inputs, **outputs)
    assert all(results[name] for name in outputs)
    return {name.split(":")[-1]: results[name] for name in outputs}


def test_zhous_model(qgis, town):
    samples = points(place([(150, 103), (300, 50)]))
    results = run_model(qgis, "Zhou et al - road reconstruction", INPUT=town.image, SAMPLES=samples)
    assert evaluate(network_of(results["Network"]), town.network).quality > 0.9
    area = sum(feature.geometry().area() for feature in results["Surface"].getFeatures())
    assert area == pytest.approx(town.scene.mask().sum() / 4, rel=0.15)


def test_miaos_model(qgis, town):
    results = run_model(qgis, "Miao et al - colour geodesic", INPUT=town.image, SEEDS=seeds(town))
    assert evaluate(network_of(results["Roads"]), town.lines, buffer_m=2).correctness > 0.95


def test_raziqs_model(qgis, town):
    results = run_model(qgis, "Raziq et al - ISODATA", INPUT=town.image)
    assert evaluate(network_of(results["Roads"]), town.network).quality > 0.85


def test_xias_model(qgis, town):
    results = run_model(qgis, "Xia et al - road widths", INPUT=town.image)
    assert evaluate(network_of(results["Roads"]), town.network).width_accuracy > 0.9


def test_manandhars_model_finds_the_street_that_the_map_lacks(qgis, town):
    old = town.layer([name for name in STREETS if name != "east"])
    results = run_model(qgis, "Manandhar et al - updating", INPUT=town.image, ROADS=old)
    assert evaluate(network_of(results["Network"]), town.network).quality > 0.85
    on_east = [value_at(results[name], place((300, 200)))[0] for name in ("Labels", "Filtered")]
    assert on_east == [0, 1]


def test_released_models_need_no_new_parameter(qgis, released_models):
    from qgis.core import QgsProcessingModelAlgorithm

    assert released_models
    for path in released_models:
        model = QgsProcessingModelAlgorithm()
        assert model.fromFile(str(path))
        # One model of the first release left out a METHOD that its tool already had.
        assert [each for each in model.validate()[1] if "METHOD" not in each] == [], path.name
