"""Serves one image as XYZ, WMS and WMTS on loopback. The first path part picks a fault."""

import io
import sys
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from osgeo import gdal
from PIL import Image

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
asked = Counter()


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
    pixels[outside] = np.random.default_rng(0).integers(-4, 5, (outside.sum(), 1)) + np.array(
        [80, 105, 65]
    )
    Image.fromarray(pixels * np.uint8(not blank)).save(data, "PNG", compress_level=1)
    return data.getvalue()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        parts, kind = urlsplit(self.path), "image/png"
        query = {key.upper(): value for key, value in parse_qsl(parts.query)}
        asked[self.path] += 1
        if "BBOX" in query:
            body = picture(
                [float(v) for v in query["BBOX"].split(",")],
                int(query["WIDTH"]),
                int(query["HEIGHT"]),
            )
        elif not parts.path.endswith(".png"):
            text = WMS if parts.path == "/wms" else WMTS
            body, kind = (
                text.replace("{url}", f"http://127.0.0.1:{self.server.server_port}").encode(),
                "text/xml",
            )
        else:
            fault, *numbers = parts.path[1:-4].split("/")
            zoom, x, y = map(int, numbers)
            if (
                fault == "down"
                or (fault == "holes" and x % 3 == y % 3)
                or (fault == "flaky" and asked[self.path] < 3)
            ):
                return self.send_error(500)
            size = 2 * HALF / 2**zoom
            body = picture(
                [x * size - HALF, HALF - (y + 1) * size, (x + 1) * size - HALF, HALF - y * size],
                256,
                256,
                fault == "blank",
            )
        self.send_response(200)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


if __name__ == "__main__":
    # Qt may open a connection and leave it idle, which would block a server with one thread.
    ThreadingHTTPServer.request_queue_size = 64
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    print(server.server_port, flush=True)
    server.serve_forever()
