import io

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from osgeo import gdal
from PIL import Image, ImageDraw, ImageFont

from roadline.core.cover.blank_tiles import is_blank

COLOURS = st.tuples(*[st.integers(0, 255)] * 3)


def as_sent(image, quality=85):
    data = io.BytesIO()
    image.save(data, "JPEG", quality=quality)
    return np.asarray(Image.open(data).convert("RGBA"))


@given(
    COLOURS, COLOURS, st.text("abcXYZ 0189", max_size=14), st.integers(8, 22), st.integers(60, 95)
)
def test_lettering_on_any_colour_is_blank(background, ink, words, size, quality):
    image = Image.new("RGB", (256, 256), background)
    font = ImageFont.truetype("DejaVuSans.ttf", size)
    ImageDraw.Draw(image).text((128, 128), f"{words}\n{words}", ink, font, "mm")
    assert is_blank(as_sent(image, quality))


@given(st.integers(1, 6), st.integers(60, 95))
def test_lettering_in_a_frame_is_blank(line_px, quality):
    image = Image.new("RGB", (256, 256), (250, 240, 200))
    drawing = ImageDraw.Draw(image)
    drawing.text(
        (128, 128), "No tile 18/7/9", "red", ImageFont.truetype("DejaVuSans.ttf", 20), "mm"
    )
    drawing.rectangle((0, 0, 255, 255), outline="blue", width=line_px)
    assert is_blank(as_sent(image, quality))


@given(COLOURS, st.integers(0, 255), st.integers(0, 255), st.integers(4, 30))
def test_a_road_across_flat_water_or_snow_is_not(ground, start, end, width):
    image = Image.new("RGB", (256, 256), ground)
    road = tuple((value + 40) % 256 for value in ground)
    ImageDraw.Draw(image).line([(0, 20 + 0.8 * start), (255, 20 + 0.8 * end)], road, width)
    assert not is_blank(as_sent(image))


def test_the_corner_of_an_image_is_not(town):
    image = Image.new("RGB", (256, 256))
    image.paste(Image.fromarray(np.dstack(gdal.Open(town.image).ReadAsArray(0, 0, 40, 40))))
    assert not is_blank(as_sent(image))
