"""Serves one image as XYZ, WMS, WMTS, WCS and a file. The first path part picks a fault."""

import base64
import io
import re
import sys
import time
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from osgeo import gdal
from PIL import Image, ImageDraw

HALF = 20037508.342789244
WMS = """<WMS_Capabilities version="1.3.0" xmlns="http://www.opengis.net/wms" xmlns:xlink="http://www.w3.org/1999/xlink">
<Capability><Request><GetMap><Format>image/png</Format><DCPType><HTTP><Get>
<OnlineResource xlink:href="{url}/wms?"/></Get></HTTP></DCPType></GetMap></Request>
<Layer><Name>town</Name><Title>town</Title><CRS>EPSG:3857</CRS>
<BoundingBox CRS="EPSG:3857" minx="3e5" miny="5.6e6" maxx="4e5" maxy="5.7e6"/>
</Layer></Capability></WMS_Capabilities>"""
WMTS = """<Capabilities xmlns="http://www.opengis.net/wmts/1.0"
xmlns:ows="http://www.opengis.net/ows/1.1" version="1.0.0">
<Contents><Layer><ows:Identifier>town</ows:Identifier><Format>image/png</Format>
<Style><ows:Identifier>default</ows:Identifier></Style>
<ows:WGS84BoundingBox><ows:LowerCorner>2.9 45.1</ows:LowerCorner><ows:UpperCorner>3.1 45.2</ows:UpperCorner>
</ows:WGS84BoundingBox><TileMatrixSetLink><TileMatrixSet>web</TileMatrixSet></TileMatrixSetLink>
<ResourceURL format="image/png" resourceType="tile"
template="{url}/wmts/{TileMatrix}/{TileCol}/{TileRow}.png"/>
</Layer><TileMatrixSet><ows:Identifier>web</ows:Identifier><ows:SupportedCRS>EPSG:3857</ows:SupportedCRS>
<TileMatrix><ows:Identifier>18</ows:Identifier><ScaleDenominator>2132.729583849784</ScaleDenominator>
<TopLeftCorner>-20037508.342789244 20037508.342789244</TopLeftCorner><TileWidth>256</TileWidth>
<TileHeight>256</TileHeight><MatrixWidth>262144</MatrixWidth><MatrixHeight>262144</MatrixHeight></TileMatrix>
</TileMatrixSet></Contents></Capabilities>"""
WCS = """<WCS_Capabilities version="1.0.0" xmlns="http://www.opengis.net/wcs"
xmlns:xlink="http://www.w3.org/1999/xlink"><Capability><Request><GetCoverage><DCPType><HTTP><Get>
<OnlineResource xlink:href="{url}?"/></Get></HTTP></DCPType></GetCoverage></Request></Capability>
<ContentMetadata><CoverageOfferingBrief><name>town</name></CoverageOfferingBrief></ContentMetadata>
</WCS_Capabilities>"""
COVERAGE = """<CoverageDescription version="1.0.0" xmlns="http://www.opengis.net/wcs"
xmlns:gml="http://www.opengis.net/gml"><CoverageOffering><name>town</name><domainSet><spatialDomain>
<gml:Envelope srsName="EPSG:32631"><gml:pos>500000 4999600</gml:pos><gml:pos>500400 5000000</gml:pos>
</gml:Envelope><gml:RectifiedGrid dimension="2"><gml:limits><gml:GridEnvelope><gml:low>0 0</gml:low>
<gml:high>799 799</gml:high></gml:GridEnvelope></gml:limits></gml:RectifiedGrid></spatialDomain>
</domainSet><supportedCRSs><requestResponseCRSs>EPSG:32631</requestResponseCRSs>
<nativeCRSs>EPSG:32631</nativeCRSs></supportedCRSs><supportedFormats><formats>GeoTIFF</formats>
</supportedFormats></CoverageOffering></CoverageDescription>"""
LOGIN = "Basic " + base64.b64encode(b"demo:made-up").decode()
asked = Counter()
first_asked = {}


def picture(bounds, width, height, blank=False):
    warped = gdal.Warp(
        "",
        sys.argv[1],
        format="MEM",
        dstSRS="EPSG:3857",
        outputBounds=bounds,
        width=width,
        height=height,
        resampleAlg="cubic",
    )
    pixels, data = np.moveaxis(warped.ReadAsArray(), 0, 2).copy(), io.BytesIO()
    outside = ~pixels.any(2)  # a real server has land beyond the town
    noise = np.random.default_rng(np.abs(bounds).astype(int)).integers(-4, 5, (outside.sum(), 1))
    pixels[outside] = noise + np.array([80, 105, 65])
    Image.fromarray(pixels * np.uint8(not blank)).save(data, "PNG", compress_level=1)
    return data.getvalue()


def placeholder(fault, x):
    """Lettering that differs from tile to tile, or one picture for all."""
    image, data = Image.new("RGB", (256, 256), (30, 60, 110)), io.BytesIO()
    if fault == "pictures":
        image = Image.radial_gradient("L").convert("RGB")
    ImageDraw.Draw(image).text((48, 120), f"Keine Daten {x * (fault != 'pictures')}", "yellow")
    image.save(data, "JPEG", quality=80)
    return data.getvalue()


def coverage(query):
    bounds = [float(value) for value in query["BBOX"].split(",")]
    size = {"width": int(query["WIDTH"]), "height": int(query["HEIGHT"])}
    name = f"/vsimem/{time.monotonic_ns()}.tif"
    gdal.Warp(name, sys.argv[1], outputBounds=bounds, **size)
    return bytes(gdal.VSIFReadL(1, gdal.VSIStatL(name).size, gdal.VSIFOpenL(name, "rb")))


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        parts = urlsplit(self.path)
        query = {key.upper(): value for key, value in parse_qsl(parts.query)}
        fault, *place = parts.path[1:].removesuffix(".png").split("/")
        url = f"http://127.0.0.1:{self.server.server_port}"
        asked[self.path] += 1
        asked[fault] += 1
        if fault == "count":
            self.answer(200, str(asked[place[0]]).encode())
        elif fault in ("locked", "bucket"):
            self.file(fault, place)
        elif fault.startswith("wcs"):
            self.wcs(fault, query, f"{url}/{fault}")
        elif "BBOX" in query:
            bounds = [float(value) for value in query["BBOX"].split(",")]
            self.answer(200, picture(bounds, int(query["WIDTH"]), int(query["HEIGHT"])))
        elif not parts.path.endswith(".png"):
            text = WMS if parts.path == "/wms" else WMTS
            self.answer(200, text.replace("{url}", url).encode(), "text/xml")
        else:
            self.tile(fault, *map(int, place))

    def do_HEAD(self):
        self.do_GET()

    def tile(self, fault, zoom, x, y):
        since_s = time.monotonic() - first_asked.setdefault(fault, time.monotonic())
        size = 2 * HALF / 2**zoom
        if fault == "down" or (fault == "holes" and x % 3 == y % 3):
            self.answer(500)
        elif fault == "flaky" and asked[self.path] < 3:
            self.answer(502)
        elif fault.startswith("http"):
            self.answer(int(fault[4:]))
        elif fault == "page":
            self.answer(200, b"<html>Please log in</html>", "text/html")
        elif fault.startswith("only") and zoom != int(fault[4:]):
            self.answer(404)
        elif fault.startswith("busy") and since_s < int(fault[4:]):
            self.answer(429, Retry_After=fault[4:])
        elif (
            fault == "none"
            or (fault in ("words", "pictures") and x % 2)
            or (fault == "to17" and zoom > 17)
        ):
            self.answer(200, placeholder(fault, x + y), "image/jpeg")
        else:
            bounds = [
                x * size - HALF,
                HALF - (y + 1) * size,
                (x + 1) * size - HALF,
                HALF - y * size,
            ]
            self.answer(200, picture(bounds, 256, 256, fault == "blank"))

    def wcs(self, fault, query, url):
        if query["REQUEST"] != "GetCoverage":
            text = WCS if query["REQUEST"] == "GetCapabilities" else COVERAGE
            self.answer(200, text.replace("{url}", url).encode(), "text/xml")
        elif fault == "wcs-down" and int(query["WIDTH"]) > 500:
            self.answer(500)
        else:
            self.answer(200, coverage(query), "image/tiff")

    def file(self, fault, place):
        login = self.headers.get("Authorization", "")
        if not (login == LOGIN if fault == "locked" else "Credential=demo/" in login):
            self.answer(401, WWW_Authenticate='Basic realm="town"')
        elif place[-1:] != ["town.tif"]:
            self.answer(404)
        elif span := re.findall(r"\d+", self.headers.get("Range", "")):
            data = Path(sys.argv[1]).read_bytes()
            first, last = int(span[0]), min(int(span[1]), len(data) - 1)
            self.answer(
                206, data[first : last + 1], Content_Range=f"bytes {first}-{last}/{len(data)}"
            )
        else:
            self.answer(200, Path(sys.argv[1]).read_bytes(), "image/tiff")

    def answer(self, status, body=b"", kind="image/png", **headers):
        self.send_response(status)
        for name, value in {"Content_Type": kind, "Content_Length": len(body), **headers}.items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(body if self.command == "GET" else b"")

    def log_message(self, *arguments):
        pass


if __name__ == "__main__":
    # Qt may open a connection and leave it idle, which would block a server with one thread.
    ThreadingHTTPServer.request_queue_size = 64
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    print(server.server_port, flush=True)
    server.serve_forever()
