<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<TS version="2.1" sourcelanguage="en">
  <context>
    <name>Roadline</name>
    <message>
      <location filename="../../core/centerlines/from_probability.py" />
      <source>{metres:.0f} m of road were left out for their type.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/centerlines/road_types.py" />
      <source>The road types {wanted!r} are not a choice. List one or more of: {names}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/centerlines/road_types.py" />
      <source>This detector can't tell road types apart. Choose all road types, or use the bundled detector, or adapt a new one from it.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/centerlines/tensor_field.py" />
      <source>The saliency would have {columns:,} x {rows:,} pixels, and the limit is {max_saliency_pixels:,}. Select the roads of a smaller area, or leave that output out.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/corrected_cnn.py" />
      <source>Fast leaves out all that this detector has learned from your map. Turn it off to use that.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/fitting.py" />
      <source>There is too little road to learn from: too few patches show a road. Use a larger extent or a more complete map.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/loading.py" />
      <source>measures widths</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/loading.py" />
      <source>judges links</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/loading.py" />
      <source>finds overpasses</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/loading.py" />
      <source>{source} {job} and is not a detector. Choose another file.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/loading.py" />
      <source>The settings of an ONNX model were given, but the detector is not an .onnx file. Choose such a file, or leave the settings out.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_detector.py" />
      <source>The model {path} reads only tiles of {side} pixels. Leave its tile size out.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_detector.py" />
      <source>An ONNX model can't be adapted. Start from the bundled detector, or from one adapted from it.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_detector.py" />
      <source>An ONNX model can't be saved as a detector file. Use its own file instead.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_detector.py" />
      <source>The model {path} has changed since it was loaded, or a Dask worker has another file there. Use the same file everywhere, and start again.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_detector.py" />
      <source>The model {path} reads {bands} bands, and the image has too few. Choose another image or another model.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_detector.py" />
      <source>which of its classes are road, among {classes}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_model.py" />
      <source>An ONNX model</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_model.py" />
      <source>onnxruntime can't open the model {path}: {cause}. Copy or export it again, or update onnxruntime.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_model.py" />
      <source>The model {path} is of the type {kind}. Choose a segmentation model.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_model.py" />
      <source>The model {path} takes {inputs}. Export it with one input of floats, of the shape [images, bands, rows, columns], with as many rows as columns.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_model.py" />
      <source>no input</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_model.py" />
      <source>The model {path} failed on a tile of {side} pixels: {cause}. Give the tile size that it was made for (MODEL_TILE).</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_model.py" />
      <source>The model {path} answers a tile of {side} pixels with the shape {shape}. Choose a segmentation model, whose answer is [images, classes, rows, columns] at the size of the tile or at a whole fraction of it.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_model.py" />
      <source>The model {path} answers with values that are not numbers. Check its mean and standard deviation, or export it again.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_model.py" />
      <location filename="../../core/detection/weights_file.py" />
      <source>Can't open the detector {path}: {cause}. Check the path.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_outputs.py" />
      <source>The model {path} lacks one of the classes {wanted}. Choose among: {classes}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_settings.py" />
      <source>its pixel size, from {low:g} to {high:g} m</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_settings.py" />
      <source>its tile size, from {low} to {high} pixels</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_settings.py" />
      <source>its mean, as one number or {bands}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_settings.py" />
      <source>its standard deviation, as one positive number or {bands}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_settings.py" />
      <source>The model {name} doesn't state {settings}. Give that in the advanced parameters, as an option of the command, or to load_detector. The model's author will know it.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_settings.py" />
      <source>The model can't run with {value} ({option}). Give {setting}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_settings.py" />
      <source>0 to {last}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_settings.py" />
      <source>numbers from 0</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/onnx_settings.py" />
      <source>The model's setting {text} ({name}) is not in numbers. Write them like 0.5.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/patch_cnn.py" />
      <source>A patch CNN can't be adapted. Start from the bundled detector, or from one adapted from it.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/stored_detector.py" />
      <source>sent to this worker</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/weights_file.py" />
      <source>The detector {name} is damaged. Copy it again, or train it again.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/weights_file.py" />
      <source>{name} is not a Roadline detector. Choose a file that Train detector wrote or a model whose name ends in .onnx, or leave it empty to use the bundled detector.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/detection/weights_file.py" />
      <source>The detector {name} has a newer format ({version}) than this Roadline reads ({supported_version}). Update the plugin.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/arguments.py" />
      <source>{name} is NaN. Give a number, or leave it out.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/blas.py" />
      <source>Neither NumPy nor SciPy has a fast BLAS here, so the detector is about ten times slower than it could be. Install OpenBLAS (on Debian or Ubuntu: sudo apt install libopenblas0-pthread), or a NumPy that was built with it.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/dask_cluster.py" />
      <source>The Dask workers have ended, and no worker is left for the tiles. Check in their logs that they have Roadline and enough memory, and start them again with `dask worker {scheduler}`.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/dask_cluster.py" />
      <source>The Dask scheduler at {scheduler} has stopped, or has dropped the work. Check its log, and start it again.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/dask_cluster.py" />
      <source>The Dask scheduler at {scheduler} can't be reached. Start it with `dask scheduler` and give the address that it prints, or leave the scheduler empty.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/dask_cluster.py" />
      <source>The Dask scheduler has no workers. Start some with `dask worker {scheduler}`.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/databases.py" />
      <source>Check the free space, and that no other program is editing the file.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/databases.py" />
      <source>Can't write {path}: another program keeps it locked. Save the edits there, or choose another file.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/databases.py" />
      <location filename="../../core/imagery/geotiff.py" />
      <location filename="../../core/maps/tables.py" />
      <source>Can't write {path}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/databases.py" />
      <source>Can't write {path}: it is read-only. Choose another file.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/databases.py" />
      <source>Can't write the layer {name} of {path}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/databases.py" />
      <source>Can't write the style of {name} to {path}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/databases.py" />
      <source>GDAL failed with error code {code}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/databases.py" />
      <source>Can't write the layer {name} of {path}: a raster or a table there has that name. Choose another layer name, or another file.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/delivery.py" />
      <source>Can't write {name}: its format does not use that file extension. End the name in .gpkg, .shp or .geojson.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/forecast.py" />
      <source>At this pace, this step takes about {minutes} more minutes. Reading the image is usually the longest step of a run.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/frame.py" />
      <source>The coordinates lie off the Earth in their CRS. Check that the layer's CRS is right.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/frame.py" />
      <source>The layer has no CRS that places it on the Earth, so its size in metres is unknown. Set its CRS in the layer's properties, or georeference it.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/frame.py" />
      <source>{name} is said to be in degrees. {off_the_earth}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/frame.py" />
      <source>The coordinates can't be placed in their CRS. Check that the layer's CRS is right.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/frame.py" />
      <source>The input spans more than {max_span_km} km, too far for true metres in one projection. Set an extent, or work region by region.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/gdal_messages.py" />
      <source>unknown error</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/json_text.py" />
      <source>its nesting is deeper than {limit} levels</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/packages.py" />
      <source>Close QGIS and run this in a conda terminal: {command}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/packages.py" />
      <source>Close QGIS and run this in its OSGeo4W Shell: {command}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/packages.py" />
      <source>Close QGIS and run this in a terminal: {command}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/packages.py" />
      <source>{needed_by} needs {package}, which this Python can't import. Please install it.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/packages.py" />
      <source>{needed_by} needs {packages} and {last_package}, which this Python can't import. Please install them.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/packages.py" />
      <source>This method</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/staging.py" />
      <source>Can't write {path}: {cause}. Choose a folder that exists, that you may write to and that has free space.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/staging.py" />
      <source>Can't replace {path}: it is open in QGIS or another program, or is protected. Remove its layer from the project and close it elsewhere, or choose another name.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/staging.py" />
      <source>it is a folder</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/staging.py" />
      <source>Can't replace {file}: it is read-only. Choose another name.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/staging.py" />
      <source>Can't write {path}: it is an input of this run. Choose another file.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/foundation/write_locks.py" />
      <source>Another run has been writing to {folder} for {minutes:.0f} minutes. Let it end, or choose another folder.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/area.py" />
      <source>The area lies outside the extent. Leave the extent empty.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/bands.py" />
      <source>red {band}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/bands.py" />
      <source>green {band}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/bands.py" />
      <source>blue {band}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/bands.py" />
      <source>palette {band}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/bands.py" />
      <source>grey {band}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/bands.py" />
      <source>near-infrared {band}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/bands.py" />
      <source>alpha {band}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/bands.py" />
      <source>from the layer's style</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/bands.py" />
      <source>Give one band for grey, or red, green, blue and optionally near-infrared, as numbers from 1 to {count}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/bands.py" />
      <source>as chosen</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/bands.py" />
      <source>the only band</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/bands.py" />
      <source>from the band names</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/bands.py" />
      <source>as tagged</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/bands.py" />
      <source>guessed from the band count</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/bands.py" />
      <source>guessed: eight bands, blue first</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/bands.py" />
      <source>guessed: blue first</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/datasets.py" />
      <source>This GDAL is too old for a layer's own keys. Set them in the environment.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/datasets.py" />
      <source>Check its address, the login or key, and the connection.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/datasets.py" />
      <source>Check that it is a raster, and that it and any files it refers to are complete.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/datasets.py" />
      <location filename="../../core/maps/files.py" />
      <location filename="../../core/maps/osm_files.py" />
      <source>Can't read {path}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/datasets.py" />
      <source>it has no bands, or it holds several rasters and one must be picked</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/evidence.py" />
      <source>Going on from {count} of {count2} finished tiles.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/geotiff.py" />
      <source>Can't write {path}: rasters are GeoTIFF, so the name must end in .tif.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/geotiff.py" />
      <source>Check the free space.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/image.py" />
      <source>The image holds only nodata or black here. Check the extent, and the layer's nodata value.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/image.py" />
      <source>The image's pixels are {pixel_m:.3g} m, too coarse for roads. Use imagery of {max_pixel_m:g} m or finer, or correct the layer's CRS if that size is wrong.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/mask.py" />
      <source>The mask has no band {band}. Choose one from 1 to {count}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/mask.py" />
      <source>The raster has several different bands, perhaps one for each class, so one band must be picked. Give the road band as the mask's band, or show that band in grey in the layer's style.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/mask.py" />
      <source>The mask is empty: no pixel is road. Roads must have the high value, such as 1 or 255, or one of the road values if any are given.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/mask.py" />
      <source>The mask is full: {share:.0%} of it is road. Roads must have the high value and the rest 0. If it is the other way round, give the roads' value as the road values, or invert the mask.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/mask_values.py" />
      <source>The raster holds classes ({values}), not a mask or a probability. Give the values that are road as the road values.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/mask_values.py" />
      <source>The raster looks like a photograph, not a road mask. Give a mask or a probability raster, or use Extract roads on the photograph.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/mosaic.py" />
      <source>{path} is not north up, so it can't be in a mosaic. Warp it first.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/mosaic.py" />
      <source>There is no folder {path}. Check its name.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/mosaic.py" />
      <source>{path} has no georeferencing, and is left out.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/mosaic.py" />
      <source>{path} has no georeferencing. Georeference it, or leave it out.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/mosaic.py" />
      <source>{path} has the bands {bands}, but {first} has {first_bands}. Make a mosaic of each kind, or convert the files.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/mosaic.py" />
      <source>{path} has another CRS than {first}. Make a mosaic for each CRS, or warp the files into one.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/mosaic.py" />
      <source>No georeferenced raster was found. Choose rasters, or a folder with files that end in {endings}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/mosaic.py" />
      <source>Can't make the mosaic</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/mosaic.py" />
      <source>Check that the files are tiles of one image.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/mosaic.py" />
      <source>GDAL can't combine {path} with the others</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/mosaic.py" />
      <source>Files in the mosaic: {count}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/raster.py" />
      <source>{path} has no CRS, so its size in metres is unknown. Set the layer's CRS, or georeference the image.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/raster.py" />
      <source>{path} has no georeferencing, so its size in metres is unknown. Georeference the image.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/raster.py" />
      <location filename="../../algorithms/layers/provider_rasters.py" />
      <source>The extent lies off the image. Choose one that overlaps it.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/raster.py" />
      <source>The area lies off the image. Choose one that overlaps it.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/raster.py" />
      <source>Can't reproject {path}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/raster.py" />
      <source>Check the layer's CRS.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/imagery/tile_store.py" />
      <source>Can't write the finished tiles to {cache_folder}: {cause}. Free some space there, or name another folder in the environment variable ROADLINE_CACHE.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/files.py" />
      <source>more data follows the end of its first object</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/files.py" />
      <source>Can't read {path}: it is not valid JSON ({error}). Correct it, or export it again.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/files.py" />
      <source>it has no layer {name}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/files.py" />
      <source>it has no layers</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/files.py" />
      <source>Check that it is a vector file with lines.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/osm_files.py" />
      <source>Download the file again.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/osm_files.py" />
      <source>Can't apply the filter {condition}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/osm_files.py" />
      <source>Export the layer, and use the copy.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/osm_tags.py" />
      <source>other tags</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/osm_text.py" />
      <source>an id has more than 64 bits</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/osm_text.py" />
      <source>it unpacks to over {times} times its size, as no map does</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/osm_text.py" />
      <source>{count} ways of {name} have nodes that the file lacks or places off the Earth. Only their parts between known nodes are read.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/osm_text.py" />
      <source>{count} ways of {name} are marked as deleted, and are left out.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/osm_text.py" />
      <source>{count} ways of {name} have no tags, and are left out.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/osm_text.py" />
      <source>{name} may be incomplete. Its server said: {remark}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/osm_text.py" />
      <source>The ways of {name} have no nodes, so they have no coordinates. Export it again with the nodes. In Overpass, end the query with `out geom;`.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/osm_text.py" />
      <source>it has an element or a text of over a million characters</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/osm_text.py" />
      <source>it declares XML entities, which OpenStreetMap files never do</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/osm_text.py" />
      <source>it begins with &lt;{name}&gt;, and not with &lt;osm&gt;</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/osm_text.py" />
      <source>an element has no {attribute}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/osm_text.py" />
      <source>Can't read {path} as OpenStreetMap data: {cause}. Download or save the file again.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/pbf_elements.py" />
      <source>a number has more than 64 bits</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/road_map.py" />
      <source>{count} roads</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/road_map.py" />
      <source>{count} roads that can't be seen from above</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/road_map.py" />
      <source>{count} paths</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/road_map.py" />
      <source>no roads</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/road_map.py" />
      <source>Read {name} as OpenStreetMap data, by its tags: {counts}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/road_map.py" />
      <source>Read {name} as a layer in which every line is a road: {counts}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/road_map.py" />
      <source>{count} features of {name} are not roads, and are left out: {kinds}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/road_map.py" />
      <source>{count} lines of {name} have coordinates that are not numbers, and are left out.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/road_map.py" />
      <source>areas</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/road_map.py" />
      <source>points</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/seed_table.py" />
      <source>The seeds have no geometry and no coordinate columns. Name them x and y, or lon and lat.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/seed_table.py" />
      <source>The seeds have two columns named {name}. Rename or delete one.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/seed_table.py" />
      <source>The row of seeds that begins with '{first_cell}' has more values than there are columns. Put quotes around values with commas, or separate with semicolons.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/station_layer.py" />
      <source>{name} holds stations, not roads. Choose the roads that they cross.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/station_layer.py" />
      <source>Read {count} stations from {name}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/station_layer.py" />
      <source>{count} stations are longer or shorter than their width_m. Their lines are used.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/station_layer.py" />
      <source>{count} of {total} stations cross none of the roads, and are left out.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/station_layer.py" />
      <source>{name} has no stations for these roads.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/station_layer.py" />
      <source>{name} does not hold stations, because it has no lines. Choose stations that were saved with their geometry, as in a GeoPackage.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/station_layer.py" />
      <source>{name} does not hold stations, which are straight lines across a road. Choose the stations of Measure road widths or Extract roads.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/station_layer.py" />
      <source>No station of {name} crosses any of the roads. Choose the stations that were measured along these roads, and check the CRS of both layers.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/suggestions.py" />
      <source>{layer} has no field status with new and missing roads. Choose the output of Update roads or of Extract roads.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/suggestions.py" />
      <source>{layer} has the unknown decision '{decision}'. Write accept or reject, or leave it empty.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/suggestions.py" />
      <source>Suggestions left out because their status is neither new nor missing: {count}. To add or remove such a road, give it one of those.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/tables.py" />
      <source>Can't write {path}: GDAL writes no vector format with that ending. End the name in .gpkg, .shp or .geojson, for example.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/tables.py" />
      <source>Check the CRS and the attributes, or choose another format.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/text_files.py" />
      <source>{name} is not UTF-8, and was read as Windows-1252. If names look wrong, save it as UTF-8.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/maps/text_files.py" />
      <source>Can't read {path}: {cause}. Check that the file is there and complete.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/network/index.py" />
      <source>Too many lines run over each other here, as repeated GPS tracks do. Keep one line for each road.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/pipelines/apply_update.py" />
      <source>undecided is {value!r}. Give leave or accept.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/pipelines/bridge_gaps.py" />
      <source>Only tensor voting has a saliency. Choose that method, or leave the output out.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/pipelines/bridge_gaps.py" />
      <source>This method needs an image. Give one, or choose tensor voting, which needs none.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/pipelines/bridge_gaps.py" />
      <source>The layer has no roads to vote. Choose one that has some.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/pipelines/build_mosaic.py" />
      <source>A mosaic is a virtual raster. End the name {path} in .vrt.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/pipelines/centerlines_from_polygons.py" />
      <source>No polygon has an area. Choose a layer of road polygons.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/pipelines/centerlines_from_polygons.py" />
      <source>the polygons</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/pipelines/centerlines_from_polygons.py" />
      <source>The polygons are spread over more than {area} km². Select those of one town, and check the layer's CRS.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/pipelines/evaluate.py" />
      <source>The buffer must be more than 0 m. Give a larger one.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/pipelines/evaluate.py" />
      <source>The reference has no lines that are roads, so there is nothing to score against. Choose another layer.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/pipelines/evaluate.py" />
      <source>No road lies near the reference. Check that both cover one place, and their CRS.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/pipelines/labels_from_map.py" />
      <source>The map has no roads to make labels from. Choose a layer that has some.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/pipelines/road_inventory.py" />
      <source>The width of a narrow stretch must be above 0 m. Give a larger one.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/pipelines/road_inventory.py" />
      <source>There are no roads with a width. Give the roads and stations of Measure road widths.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/pipelines/road_surface.py" />
      <source>The default width must be more than 0 m. Give one, or leave it out.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/pipelines/train_detector.py" />
      <source>Only the patch CNN learns from labels. Choose it, or leave them out.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/pipelines/update_roads.py" />
      <source>The patch CNN can't tell road types apart. Choose all road types, or the other method.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/pipelines/update_roads.py" />
      <source>This detector can't find the map's offset, so the bundled one does.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/pipelines/write_roads.py" />
      <source>The roads and the stations can't both be the layer {name}. Choose another name.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/segmentation/region_rule.py" />
      <source>The lowest road brightness is above the highest. Swap them.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/segmentation/region_rule.py" />
      <source>Road colour, chosen automatically: {colour}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/segmentation/road_colour.py" />
      <source>The image is one constant colour, so no roads can be found in it. Check its bands and extent.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/segmentation/road_colour.py" />
      <source>No part of the image has the road colour. Pick the colour from a road in the image.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/segmentation/road_colour.py" />
      <source>There is no class {road_class}: ISODATA found {count} classes. Choose one from the list in the log.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/segmentation/samples.py" />
      <source>No road sample lies on the image. Put points on its roads, or check the layers' CRS.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/segmentation/samples.py" />
      <source>{count} of {total} samples were left out: they are much darker or greener than the others, as under a tree or in a shadow.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/segmentation/strength_rule.py" />
      <source>Classes: {colours}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/segmentation/strength_rule.py" />
      <source>Road colour: {colour}. Threshold of road strength: {threshold} of 255.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/tracing/groups.py" />
      <source>Group {name} was not traced: all its seeds are at the same point. Add a seed further along the road.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/tracing/groups.py" />
      <source>Group {name} was not traced: it has only one seed. Add a seed further along the road.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/tracing/groups.py" />
      <source>Group {name} was not traced. {error}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/tracing/groups.py" />
      <source>Group {name} has repeated seeds; each was used once.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/tracing/groups.py" />
      <source>There are no seeds. Add at least two points along a road.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/tracing/tracer.py" />
      <source>Two points are {distance_m:.0f} m apart, and the limit is {limit_m:.0f} m. Add points between them.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/tracing/tracer.py" />
      <source>A point lies off the image. Move it onto the image, or check the layers' CRS.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/tracing/tracer.py" />
      <source>A point lies on nodata. Move it onto the image.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/alignment.py" />
      <source>The map misses the image: none of its roads lies on it. Check the extent and both layers' CRS.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/alignment.py" />
      <source>Too few mapped roads show in the image to find an offset of up to {metres:.0f} m, so the map is not shifted.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/alignment.py" />
      <source>{across:.1f} m {east_or_west} and {up:.1f} m {north_or_south}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/alignment.py" />
      <source>west</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/alignment.py" />
      <source>east</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/alignment.py" />
      <source>south</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/alignment.py" />
      <source>north</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/alignment.py" />
      <source>The map lies {offset} of the image.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/changes.py" />
      <source>{count} suggestions have no decision, so they were not applied. Review them, or choose to accept the suggestions without a decision.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/cross_validation.py" />
      <source>Adapting did not improve the result on the test blocks, so the file keeps the starting weights. A larger or more complete map may help.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/cross_validation.py" />
      <source>Adapting did not improve the result on the test blocks, so the file keeps the starting weights. It has a new threshold that suits this image better.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/cross_validation.py" />
      <source>The labels have no road near the map's roads. Give a mask of this image in which roads have the high value, or leave the labels out.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/filtered_mask.py" />
      <source>The image has no near-infrared band, so vegetation is found by the excess green index, not NDVI.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/fixing.py" />
      <source>That click is not on the current way. Click on the highlighted line.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/fixing.py" />
      <source>That click is at the end of the way. Click further along it.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/fixing.py" />
      <source>This way is a ring, so it has no end to go on from.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/fixing.py" />
      <source>No loose end of this way has a road within {reach:.0f} m ahead. Extend it by tracing instead.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/offsets.py" />
      <source>The map's offset is uneven: {length_km:.2f} km of its roads lie up to {metres:.0f} m from where the rest would put them. That was allowed for.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/osm_file.py" />
      <source>{count} junctions are not joined in the OSM file, because the map lacks OpenStreetMap's ids and versions there. Join them in JOSM as the manual says, or give a file that JOSM has downloaded and saved as the map.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/osm_file.py" />
      <source>The OSM file's roundabouts run anticlockwise. Reverse them where traffic keeps left.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/updating/training_blocks.py" />
      <source>There is too little road to learn from: {length_m:.0f} m lie on the image. At least {min_length_m:.0f} m are needed, in an image more than {min_size_m:.0f} m across. Use a larger extent or a more complete map.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/classes.py" />
      <source>The class breaks must be at most {count} widths in metres, from low to high. Write them like 4, 7.5, 12.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/classes.py" />
      <source>{width} m</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/classes.py" />
      <source>under {width:g} m</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/classes.py" />
      <source>from {width:g} m</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/classes.py" />
      <source>{low} to {high} m</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Street</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Service road</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Unpaved road</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Way {number}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>No width</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Width</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Length (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <location filename="../../core/widths/width_report.py" />
      <source>Share</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Area (m²)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Totals by width</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>All</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Unknown</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <location filename="../../gui/review/panel.py" />
      <source>Type</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Mean width (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Least width (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Least at (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Measured</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Checked</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>No.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>From (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>To (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Certain</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Latitude, longitude</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>yes</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>no</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>None was found.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>The {count} narrowest are pictured.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>{number}. {name}: {width} m</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>(off the image)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Narrow stretch {number} lies off the image, and has no picture.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>A width is that of the carriageway: from kerb to kerb, or between the edges of the paved or worn surface. Parking lanes, gutters and paved shoulders are inside it; pavements and medians are not. It was taken at stations across the road, and runs straight between them.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Each station has an error, within which the true width lies four times in five. Of these {count} stations, half have an error of {median:.1f} m or less, and nine in ten of {most:.1f} m or less.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Widths from imagery are no survey: under trees they are often too small, and parked cars or a shadow can pass for a narrow spot.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Measured is the share of a street's length that has stations, and checked the share whose stations a person has confirmed or corrected. A narrow stretch is certain if it is too narrow even with its error added. Distances run along each street from the dot on the map. Areas include junctions, each counted once, with corners of a typical radius.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>{date}. Streets: {count}, with {length_km:.2f} km, of which {measured:.0%} is measured and {checked:.0%} checked. Stretches narrower than {below:g} m: {narrow}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Road inventory: {name}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <location filename="../../algorithms/tools/road_inventory.py" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <source>Road inventory</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Totals by type</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <location filename="../../algorithms/tools/road_inventory.py" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <source>Streets</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>Stretches narrower than {below:g} m</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/inventory_report.py" />
      <source>What the figures mean, and how good they are</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/report_drawings.py" />
      <source>{width:g} m</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/report_drawings.py" />
      <source>N</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/stationing.py" />
      <source>The stations' spacing must be at least {least} m. Give a larger one.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/width_report.py" />
      <source>Class</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/width_report.py" />
      <location filename="../../algorithms/framework/base.py" />
      <source>Widths</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/width_report.py" />
      <source>Length (km)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/width_report.py" />
      <location filename="../../gui/checking/page.py" />
      <source>Width (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/width_report.py" />
      <source>{low} to {high}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/width_report.py" />
      <source>Road widths: {name}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/width_report.py" />
      <source>Image: {name}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/width_report.py" />
      <source>Method: {name}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/width_report.py" />
      <source>Measured on: {date}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/width_report.py" />
      <source>{measured_km:.2f} km measured; {unmeasured_km:.2f} km could not be measured.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/width_report.py" />
      <source>Classes</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../core/widths/width_report.py" />
      <source>Histogram</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/base.py" />
      <source>Extract</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/base.py" />
      <source>Trace</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/base.py" />
      <source>Masks and networks</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/base.py" />
      <source>Update a map</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/base.py" />
      <source>Scores and indicators</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/base.py" />
      <source>road</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/base.py" />
      <location filename="../../algorithms/layers/display_names.py" />
      <source>street</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/base.py" />
      <source>centerline</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/base.py" />
      <source>imagery</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/base.py" />
      <source>width</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/base.py" />
      <source>QGIS can't open {layer}. Check its address and login, and the connection.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/detectors.py" />
      <source>This profile has no detector {name}. Choose another detector, or give its file.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Roadline detectors</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Roadline detectors and ONNX models</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/compare-two-dates.model3" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <location filename="../../resources/models/image-to-street-indicators.model3" />
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <location filename="../../resources/models/miao-et-al---colour-geodesic.model3" />
      <location filename="../../resources/models/raziq-et-al---isodata.model3" />
      <location filename="../../resources/models/update-with-a-patch-cnn.model3" />
      <location filename="../../resources/models/xia-et-al---road-widths.model3" />
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>Extent</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/compare-two-dates.model3" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <location filename="../../resources/models/image-to-street-indicators.model3" />
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <location filename="../../resources/models/miao-et-al---colour-geodesic.model3" />
      <location filename="../../resources/models/raziq-et-al---isodata.model3" />
      <location filename="../../resources/models/update-with-a-patch-cnn.model3" />
      <location filename="../../resources/models/xia-et-al---road-widths.model3" />
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>The part of the raster to process. A web layer needs an extent or an area.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/compare-two-dates.model3" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <location filename="../../resources/models/image-to-street-indicators.model3" />
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <location filename="../../resources/models/miao-et-al---colour-geodesic.model3" />
      <location filename="../../resources/models/raziq-et-al---isodata.model3" />
      <location filename="../../resources/models/update-with-a-patch-cnn.model3" />
      <location filename="../../resources/models/xia-et-al---road-widths.model3" />
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>Area</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/compare-two-dates.model3" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <location filename="../../resources/models/image-to-street-indicators.model3" />
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <location filename="../../resources/models/miao-et-al---colour-geodesic.model3" />
      <location filename="../../resources/models/raziq-et-al---isodata.model3" />
      <location filename="../../resources/models/update-with-a-patch-cnn.model3" />
      <location filename="../../resources/models/xia-et-al---road-widths.model3" />
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>The raster is read only inside these polygons. Roads that are found are cut at their boundary.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Bands (red, green, blue, near-infrared)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <location filename="../../resources/models/image-to-street-indicators.model3" />
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <location filename="../../resources/models/miao-et-al---colour-geodesic.model3" />
      <location filename="../../resources/models/raziq-et-al---isodata.model3" />
      <location filename="../../resources/models/update-with-a-patch-cnn.model3" />
      <location filename="../../resources/models/xia-et-al---road-widths.model3" />
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>Image</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <location filename="../../resources/models/image-to-street-indicators.model3" />
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <location filename="../../resources/models/miao-et-al---colour-geodesic.model3" />
      <location filename="../../resources/models/raziq-et-al---isodata.model3" />
      <location filename="../../resources/models/update-with-a-patch-cnn.model3" />
      <location filename="../../resources/models/xia-et-al---road-widths.model3" />
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>Aerial or satellite imagery with pixels of 3 m or smaller. It can be a file, or an XYZ, WMS or WMTS layer.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Band numbers such as 3,2,1,4, or one number for a grey image. If empty, the bands are guessed, and the log shows the guess.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Pixel size for web layers (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>The zoom level that is closest to this pixel size is downloaded.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <source>Any line layer, in any CRS.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../algorithms/tools/apply_update.py" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <location filename="../../resources/models/miao-et-al---colour-geodesic.model3" />
      <location filename="../../resources/models/raziq-et-al---isodata.model3" />
      <location filename="../../resources/models/update-with-a-patch-cnn.model3" />
      <location filename="../../resources/models/xia-et-al---road-widths.model3" />
      <source>Roads</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <location filename="../../resources/models/update-with-a-patch-cnn.model3" />
      <source>Any line layer or OpenStreetMap data. If it has OpenStreetMap tags, only the lines that are tagged as roads are used.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Areas to exclude</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Polygons in which no road should be found, such as runways, car parks or buildings.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/miao-et-al---colour-geodesic.model3" />
      <source>Seeds</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/miao-et-al---colour-geodesic.model3" />
      <source>Points on the roads, or a table with the columns x and y (in the image's CRS) or lon and lat.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/miao-et-al---colour-geodesic.model3" />
      <source>Group field</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/miao-et-al---colour-geodesic.model3" />
      <source>Seeds with the same value make one line. If empty, all seeds make one line.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/miao-et-al---colour-geodesic.model3" />
      <source>Order field</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/miao-et-al---colour-geodesic.model3" />
      <source>The order of the seeds along the road. If empty, the order of the features is used.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/raziq-et-al---isodata.model3" />
      <source>Road colour</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/raziq-et-al---isodata.model3" />
      <source>Pick the colour from a road in the image. If you give no colour and no road class, the class is chosen automatically.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Method</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Thorough (slower)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>The detector reads the image six times, mirrored and at different scales. In the benchmark, that raises the quality by 0.02 at most, on a scale from 0 to 1.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../algorithms/tools/filter_segments.py" />
      <source>Probability threshold</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>A lower threshold finds more roads, but also more false ones. If empty, the threshold that is stored in the detector is used. It may be from 0.05 to 0.95.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Longest gap to bridge (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Gaps that are longer than this stay open. Use 0 to bridge no gaps.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Distance between stations (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Extra stations are added where the width changes quickly.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Lines across the roads from edge to edge. The true width is within width_err of width_m, four times in five. The field road_fid is the road's feature id, or its key in PostGIS.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../algorithms/tools/road_inventory.py" />
      <location filename="../../algorithms/tools/road_surface.py" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <source>Stations</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Polygons that follow the measured edges, with their area in the field area_m2.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../algorithms/tools/road_surface.py" />
      <source>Road surface</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>Default width (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Road values</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>If the raster holds classes, give the values that mean road, such as 1 or 1,4.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Band of the mask</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>If the raster has a band for each class, give the band for roads. If empty, the single band that the layer's style shows is used.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Road types</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Service roads are alleys, parking aisles and long driveways. A road whose type is uncertain (NULL) counts as its most likely type. If you choose no type, all types are used.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Working pixel size (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Imagery with smaller pixels is resampled to about this size.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Shortest dead end (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Dead ends that are shorter than this are removed.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <source>Street name field</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <source>Roads with the same name are one street. Roads without a name are summed up way by way.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../gui/checking/page.py" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <source>Too narrow below (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <source>Each stretch that is narrower than this is listed. The default lets a fire engine pass.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <source>Checked stations</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <source>The stations of an earlier run. Those that you confirmed or corrected are kept, and guide their neighbours.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>If empty, each run clusters its widths into at most five classes.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>The widths that separate the classes. For example, 4, 7.5, 12 gives four classes.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Width class breaks (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/compare-two-dates.model3" />
      <location filename="../../resources/models/image-to-street-indicators.model3" />
      <source>Detector file</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../resources/models/compare-two-dates.model3" />
      <location filename="../../resources/models/image-to-street-indicators.model3" />
      <source>A file that Train detector wrote, or an .onnx segmentation model, which needs onnxruntime. If you give one, it is the detector that is used.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>All files</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>ONNX model: pixel size (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>The size of the pixels that the model was trained on. If empty, its metadata is used.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>ONNX model: tile size (pixels)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>The side of the square that the model reads at once. If empty, the shape of its input or its metadata is used.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>ONNX model: road classes</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>The numbers or names of the classes that are road, with commas between them. If empty, they are found from the names in its metadata.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>ONNX model: mean</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>What is subtracted from each band after scaling it from 0 to 1, such as 0.485, 0.456, 0.406. If empty, its metadata is used, or else 0.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>ONNX model: standard deviation</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>What each band is then divided by, such as 0.229, 0.224, 0.225. If empty, its metadata is used, or else 1.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Use the detector's CNN alone, without the transformer that corrects it. That is several times as quick, but takes more roofs for roads and misses more streets. It also leaves out what a detector has learned, unless that was trained with this option.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../algorithms/tools/link_seeds.py" />
      <location filename="../../algorithms/tools/update_roads.py" />
      <location filename="../../gui/tracing/toolbar.py" />
      <source>Detector</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>The detector that comes with Roadline, or one that Train detector saved in your QGIS profile.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Fast (more mistakes)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>Centerlines that end at junctions, with widths in metres.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../algorithms/tools/centerlines.py" />
      <location filename="../../algorithms/tools/filter_segments.py" />
      <location filename="../../resources/models/mask-to-network.model3" />
      <source>Road mask</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <location filename="../../algorithms/tools/filter_segments.py" />
      <location filename="../../algorithms/tools/labels_from_map.py" />
      <source>A GeoTIFF in which roads are 1.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>JOSM will not upload this file. Check the roads, select all, and use Merge selection to bring them into your data layer.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>OSM files</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/parameters.py" />
      <source>New ways for JOSM</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/run.py" />
      <source>{tool} got no layer for {parameter}. In a model, set a destination for that output in the step before.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/run.py" />
      <source>The extent is empty. Give it a width and a height, or leave it out.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/run.py" />
      <source>{parameter} ({name}) is {value:g}. Give a number from {lowest:g} to {highest:g}, or leave it out.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/run.py" />
      <source>{text} is not a colour. Write it like #c81e1e.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/run.py" />
      <source>Only the method {method} writes these outputs: {outputs}. Choose that method, or leave them out.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/run.py" />
      <source>The road values {text} are not numbers. Write them like 1,4.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/run.py" />
      <source>{layer} has no polygon with an area. Draw or select a polygon, or leave this layer out.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/run.py" />
      <source>The bands {text} are not numbers. Write them like 3,2,1.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/run.py" />
      <source>Pixels of {pixel_m:.2f} m. Bands: {bands}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/framework/run.py" />
      <source>These bands were used: {bands}. If that is wrong, set the parameter Bands.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/compat.py" />
      <source>The project has no CRS, so distances in metres are unknown. Set the CRS in the project's properties.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/compat.py" />
      <source>The layer {layer} has no CRS, so its size in metres is unknown. Set the CRS in the layer's properties.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/destinations.py" />
      <source>Can't write {destination}: only a layer name may follow the | sign. Write it like town.gpkg|layername=roads.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/destinations.py" />
      <source>Can't write to {path}: there is no such SpatiaLite file. Create it first.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/destinations.py" />
      <source>Can't append to {path}: there is no such file. Choose one that exists.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/destinations.py" />
      <source>Can't write the layer {layer} of {path}: in this format, that would replace its other layers ({layers}). Choose a GeoPackage, or a separate file.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/destinations.py" />
      <source>Can't append to {path}: it has no layer {layer}. Name one of its layers ({layers}), as in {file_name}|layername=NAME.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/destinations.py" />
      <source>Can't write the layer {layer} of {path}: it is an input of this run. Choose another layer name, or another file.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/destinations.py" />
      <source>Two outputs have the same destination, {destination}. Give each output its own file or layer.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/destinations.py" />
      <source>Can't write {destination}: it is being edited in this project. Stop editing it, or choose another name.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/destinations.py" />
      <location filename="../../algorithms/layers/server_outputs.py" />
      <source>Can't write {destination}: it is an input of this run. Choose another name.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/display_names.py" />
      <source>service road</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/display_names.py" />
      <source>unpaved road</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/display_names.py" />
      <source>confirmed</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/display_names.py" />
      <location filename="../../algorithms/layers/inventory.py" />
      <source>uncertain</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/display_names.py" />
      <source>missing</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/display_names.py" />
      <source>new</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/inventory.py" />
      <source>certain</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/outputs.py" />
      <source>Can't write {path}: rasters are written as GeoTIFF. End the name in .tif.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/outputs.py" />
      <source>Can't write {output} to {path}: that would replace all of its layers. Choose a separate file.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/outputs.py" />
      <source>The output {output} has no destination. Choose a file, or a temporary file.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/outputs.py" />
      <source>The output {output} has no destination. Choose a file, or a temporary layer.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/outputs.py" />
      <source>Found {count} roads with a total length of {length_km:.2f} km.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/outputs.py" />
      <source>No roads were found, so the output is empty.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/outputs.py" />
      <source>Can't write {destination}: a feature was refused. Choose another file or format.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/outputs.py" />
      <source>Can't write {destination}: {reason}. Choose another file or format.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/postgis.py" />
      <source>the server can't be reached, has no such database, or refused the login</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/postgis.py" />
      <source>a view, a raster, a partitioned table or a table without geometry has that name</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/postgis.py" />
      <source>it is a part of {parent}, which would lose its rows</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/postgis.py" />
      <source>another user or program keeps it locked</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/provider_rasters.py" />
      <source>{layer} has no fixed pixels of plain numbers. Export it to a GeoTIFF, and use that.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/provider_rasters.py" />
      <source>{layer} has {count:,} pixels here, but the limit for a raster that is not a file is {limit:,}. Choose a smaller extent, or export it to a GeoTIFF.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/provider_rasters.py" />
      <source>QGIS can't read all of {layer}. {reason}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/provider_rasters.py" />
      <source>Check its source, or export it to a GeoTIFF.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/provider_rasters.py" />
      <source>Can't copy {layer}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/provider_rasters.py" />
      <location filename="../../algorithms/layers/web_imagery.py" />
      <source>Free some space in the temporary folder.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/rasters.py" />
      <source>{layer} is a web layer, but a mask must be a file. Export it to a file first.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/rasters.py" />
      <source>{layer} is a web layer, so it has no fixed size. Set an extent or an area.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/seeds.py" />
      <source>The seeds have no field {field}. Choose one of these fields: {fields}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/seeds.py" />
      <source>Seed {number} has the coordinates '{x}', '{y}', which are not numbers. Correct that row.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/seeds.py" />
      <source>The columns {x_column} and {y_column} hold numbers that can't be degrees. Check their order and decimal marks. If they are in the image's CRS, name them x and y.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/seeds.py" />
      <source>The columns {x_column} and {y_column} look like degrees, so they are read as lon and lat.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/seeds.py" />
      <source>Seeds without a group belong to the group above them.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/seeds.py" />
      <source>(all seeds)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/server_outputs.py" />
      <source>The server has no code for the CRS of {table}, so the table has no CRS. Set it in the layer's properties.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/server_tables.py" />
      <source>Can't write {destination}: it names no table. Choose Save to Database Table, or write it like postgres://dbname=gis table="public"."roads" (geom).</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/server_tables.py" />
      <source>Can't write the table {table}: {reason}. Correct that, or choose another table.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/server_tables.py" />
      <source>the server refused it</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/server_tables.py" />
      <source>it does not exist, or can't be opened</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/sources.py" />
      <source>QGIS can't open {path}. Save it in another format.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/sources.py" />
      <source>{path} is JSON, but not GeoJSON. Choose a vector file.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/spreadsheets.py" />
      <source>{count} cells of {name} look like formulas, which a spreadsheet would run. They are in the columns {columns}. Import those as text, or write another format.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/stage_styles.py" />
      <source>building</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/stage_styles.py" />
      <source>vegetation</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/stage_styles.py" />
      <source>shadow</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/stage_styles.py" />
      <source>car park</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/stage_styles.py" />
      <source>class {number}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/station_style.py" />
      <source>checked</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/station_style.py" />
      <source>within 1 m</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/station_style.py" />
      <source>within 1.5 m</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/station_style.py" />
      <source>less certain</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/stations.py" />
      <source>The stations' field road_fid is NULL for {count} roads, because their ids in that destination are not known. If you need it, write the roads to a new GeoPackage layer, or to a new PostGIS table with whole numbers as its key.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/stations.py" />
      <source>No edges were measured, so the layer of stations is empty.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/styles.py" />
      <source>new service road</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/styles.py" />
      <source>new unpaved road</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/styles.py" />
      <location filename="../../gui/review/suggestions.py" />
      <source>width unknown</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/styles.py" />
      <location filename="../../gui/review/suggestions.py" />
      <source>type unknown</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/styles.py" />
      <source>accepted</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/styles.py" />
      <source>not seen</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/styles.py" />
      <source>rejected</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/styles.py" />
      <source>bridged</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/styles.py" />
      <source>from the input</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/styles.py" />
      <source>from {density} km per km²</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/surfaces.py" />
      <source>{count} roads have no width, so they get the default width of {width_m:g} m.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/surfaces.py" />
      <source>{count} of {total} roads have no width, so they get no surface. Measure their widths, or give a default width.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/tile_download.py" />
      <source>The server is busy. Waiting {seconds:.0f} s.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/vectors.py" />
      <source>{layer} has no field {field}, and no other fields. Add that field, or choose another layer.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/vectors.py" />
      <source>{layer} has no field {field}. Choose one of these fields: {fields}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/vectors.py" />
      <source>{layer} has no lines. Choose a layer of lines.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/vectors.py" />
      <source>{layer} has no polygons. Choose a layer of polygons.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/vectors.py" />
      <source>{layer} has no points. Choose a layer of points.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/web_imagery.py" />
      <source>Can't save the downloaded tiles</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/web_imagery.py" />
      <source>The extent needs {count:,} tiles from the server, but the limit is {limit:,}. Choose a smaller extent, or download the imagery first.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/web_imagery.py" />
      <source>{failed} of {total} tiles failed or came back blank.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/web_imagery.py" />
      <source>Check that the server has imagery here.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/web_imagery.py" />
      <source>Those tiles count as nodata, so no roads were searched for there.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/web_imagery.py" />
      <source>The server has no imagery here with pixels of {wanted_m:.2f} m, so pixels of {used_m:.2f} m were read.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/web_replies.py" />
      <source>The server did not answer.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/web_replies.py" />
      <source>The server sent text in place of an image.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/web_replies.py" />
      <source>The server answered {status}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/web_replies.py" />
      <source>It asks for a pause of {seconds:.0f} s. Try again later, with a smaller extent.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/web_replies.py" />
      <source>It limits the number of requests. Try again later, with a smaller extent.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/web_replies.py" />
      <source>Check the connection, the proxy and the layer's address.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/web_replies.py" />
      <source>The fault is the server's. Try again later.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/web_replies.py" />
      <source>Check the layer's login or key, and that the provider allows this use.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/web_replies.py" />
      <source>Check the layer's address, and that the server covers this place.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/layers/web_replies.py" />
      <source>Check the layer's address and settings.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/apply_update.py" />
      <source>Adds the accepted new roads to a map, and removes the accepted missing ones.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/apply_update.py" />
      <source>If a new road ends within 4 m of a junction or a dead end of the map, it is joined there. Otherwise the mapped road gets a new vertex where they meet, so the result can be used for routing. Nothing else changes in the map's features and fields.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/apply_update.py" />
      <source>Example: run Update roads, and accept or reject its suggestions in Review suggestions. Then give the map and the suggestions to this tool.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/apply_update.py" />
      <source>Apply an update</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/apply_update.py" />
      <source>Suggestions without a decision</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/apply_update.py" />
      <source>Leave</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/apply_update.py" />
      <source>Accept</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/apply_update.py" />
      <source>The map that was given to Update roads. Without one, the accepted roads make a new map.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/apply_update.py" />
      <source>Suggestions</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/apply_update.py" />
      <source>The output of Update roads, or of Extract roads, whose lines are all new.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/apply_update.py" />
      <source>What to do with a suggestion whose field decision is NULL.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/apply_update.py" />
      <source>Updated map</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/apply_update.py" />
      <source>The map with the accepted changes. It keeps its own fields.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/apply_update.py" />
      <source>The accepted new roads, as an OpenStreetMap file.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/apply_update.py" />
      <source>Added {added} roads ({length_km:.2f} km) and removed {removed} roads. {joined} mapped roads got a new vertex.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/apply_update.py" />
      <source>{count} new roads were already in the map.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/apply_update.py" />
      <source>{count} missing roads were not removed, because {layer} no longer has their lines.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/apply_update.py" />
      <source>{count} areas and points of {layer} are not in the output.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/bridge_gaps.py" />
      <source>Joins a dead end to another dead end, or to the side of a road, where the road clearly continues.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/bridge_gaps.py" />
      <source>The result is split at its junctions, and the new pieces have the source "bridged". Image evidence uses the detector. It also carries a road on under a bridge, and gives the road above the "level" 1 there. Tensor voting (Zhou et al.) needs no image. The disturbance cost (Manandhar et al.) counts the obstacles in a gap. It keeps a link only under vegetation or shadow, or where the detector sees a road. It needs scikit-image.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/bridge_gaps.py" />
      <source>Example: close the gaps that trees left in a network. Then check the lines with "source" = 'bridged'.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/bridge_gaps.py" />
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <location filename="../../resources/models/mask-to-network.model3" />
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>Bridge gaps</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/bridge_gaps.py" />
      <source>The disturbance cost</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/bridge_gaps.py" />
      <source>Image evidence</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/bridge_gaps.py" />
      <source>Tensor voting</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/bridge_gaps.py" />
      <source>Disturbance cost</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/bridge_gaps.py" />
      <source>The method that decides whether a gap is closed.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/bridge_gaps.py" />
      <source>Bridged roads</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/bridge_gaps.py" />
      <source>The roads, split at junctions, and the lines that close the gaps.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/bridge_gaps.py" />
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>Saliency</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/bridge_gaps.py" />
      <source>Only tensor voting writes this output. Band 1 is the curve saliency, which is 1 on an unbroken line. Band 2 is the junction saliency.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/bridge_gaps.py" />
      <source>Gaps closed: {count}, with a total length of {length_m:.0f} m.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/build_mosaic.py" />
      <source>Makes one image of a folder of tiles, or of several rasters, which every tool can then read.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/build_mosaic.py" />
      <source>The result is a small virtual raster (VRT) that refers to the files, so leave them where they are. It has their finest pixel size. The files need the same CRS and the same bands.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/build_mosaic.py" />
      <source>Example: choose the folder of a town's orthophoto sheets, and give the result to Extract roads. The roads then run on across the sheets.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/build_mosaic.py" />
      <source>Build a mosaic</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/build_mosaic.py" />
      <source>Folder of tiles</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/build_mosaic.py" />
      <source>Rasters</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/build_mosaic.py" />
      <source>Every georeferenced image in it and in its subfolders is used.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/build_mosaic.py" />
      <source>Raster files. Where they overlap, the later one is on top.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/build_mosaic.py" />
      <source>Mosaic</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/build_mosaic.py" />
      <source>Virtual rasters</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/build_mosaic.py" />
      <source>A virtual raster that refers to the files.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/build_mosaic.py" />
      <source>{layer} is not a file that a mosaic can refer to. Export it to a file first.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/build_mosaic.py" />
      <source>There is nothing to make a mosaic of. Choose a folder, or rasters.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/centerlines.py" />
      <source>Turns a road mask or a probability raster into a connected road network with widths.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/centerlines.py" />
      <source>The values may be 0 and 1, 0 and 255, or probabilities. A pixel is road if its value is in the upper half of that range. If the raster holds classes, give the road values. Loops stay closed. Fast marching places the lines more finely than one pixel, and needs scikit-fmm.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/centerlines.py" />
      <source>Example: run this tool on a mask from another plugin. Then run Bridge gaps on the result.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/centerlines.py" />
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <location filename="../../resources/models/mask-to-network.model3" />
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>Centerlines from a mask</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/centerlines.py" />
      <source>Fast marching</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/centerlines.py" />
      <source>A raster file in which roads have the high value.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/centerlines.py" />
      <source>Thinning</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/centerlines.py" />
      <source>Thinning is the method of Zhang and Suen. Fast marching is the branch back-tracking of Zhou et al.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/centerlines_from_polygons.py" />
      <source>Turns a town's road polygons into a connected network with widths and stations.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/centerlines_from_polygons.py" />
      <source>The widths are taken from the polygons' own edges, in metres on the ground. Pieces may abut or overlap. A hole of over 30 m² divides a road into two carriageways. So does a polygon whose type or class says island, median or refuge; the log counts them. Filter out any others that are not road, such as pavements and car parks.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/centerlines_from_polygons.py" />
      <source>Example: give the road polygons of a base map, choose a destination for the stations, and give both results to Road inventory.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/centerlines_from_polygons.py" />
      <source>Centerlines from polygons</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/centerlines_from_polygons.py" />
      <source>Road polygons</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/centerlines_from_polygons.py" />
      <source>The surface of the roads, in any CRS.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/centerlines_from_polygons.py" />
      <source>{count} features are traffic islands, by their attributes.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/centerlines_from_polygons.py" />
      <source>A road is 1 to 60 m wide, and over 10 m long. Check the layer's CRS.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/evaluate.py" />
      <source>Scores a road network against a reference.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/evaluate.py" />
      <source>Completeness is the share of the reference that was found. Correctness is the share of the roads that match the reference. Quality combines the two. APLS (average path length similarity) compares the lengths of routes, so gaps lower it. Width accuracy compares the field "width_m" with the reference's field "ref_width". If the reference has no such field, its "width_m" is used.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/evaluate.py" />
      <source>Above about 70 km of road, APLS measures a fixed sample of the routes.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/evaluate.py" />
      <source>Example: score the output of Extract roads against surveyed centerlines.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/evaluate.py" />
      <source>Completeness</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/evaluate.py" />
      <source>Correctness</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/evaluate.py" />
      <source>Quality</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/evaluate.py" />
      <source>Width accuracy</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/evaluate.py" />
      <source>Evaluate roads</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/evaluate.py" />
      <source>The lines to score.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/evaluate.py" />
      <source>Reference</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/evaluate.py" />
      <source>The true roads, in any CRS.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/evaluate.py" />
      <source>Buffer (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/evaluate.py" />
      <source>Two lines match where they are within this distance of each other.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/evaluate.py" />
      <source>{score}: the reference has no widths</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_isodata.py" />
      <source>Finds roads of a distinct colour by ISODATA clustering of all bands, without training.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_isodata.py" />
      <source>This is the method of Raziq et al. A kernel computes a road strength from the road class. The maximum entropy threshold turns the strength into a mask, which is cleaned and thinned. The log lists the classes. In towns, where roofs look like roads, Extract roads gives much better results.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_isodata.py" />
      <source>Example: for a scanned map with roads drawn in red, pick that red as the road colour.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_isodata.py" />
      <location filename="../../resources/models/raziq-et-al---isodata.model3" />
      <source>Extract roads by ISODATA</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_isodata.py" />
      <source>Road class</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_isodata.py" />
      <source>The number of the class that holds the roads. The log of an earlier run lists the classes.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_isodata.py" />
      <source>Target number of classes</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_isodata.py" />
      <source>ISODATA splits and merges classes, so the result may have fewer classes, or up to twice as many.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_isodata.py" />
      <location filename="../../resources/models/raziq-et-al---isodata.model3" />
      <source>Clusters</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_isodata.py" />
      <source>The class of each pixel. Class 1 is the darkest.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_isodata.py" />
      <source>Road strength</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_isodata.py" />
      <source>The road strength of each pixel, from 0 to 255. The log gives the threshold that was used.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_regions.py" />
      <source>Finds roads of a distinct colour by statistical region merging, without training.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_regions.py" />
      <source>This is the method of Zhou et al. It keeps the large, long regions that have the colour of a road. Fast marching turns them into centerlines, and tensor voting closes the gaps. It needs scikit-fmm. In towns, where roofs look like roads, Extract roads gives much better results.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_regions.py" />
      <source>Example: put a few points on the roads of a rural image, and give them as road samples.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_regions.py" />
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>Extract roads by region merging</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_regions.py" />
      <source>This tool</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_regions.py" />
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>Road samples</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_regions.py" />
      <source>Points on roads. If you give no points and no brightness range, the road colour is chosen automatically.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_regions.py" />
      <source>Lowest road brightness</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_regions.py" />
      <source>A region with a lower mean brightness is not a road. Brightness is from 0 to 255.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_regions.py" />
      <source>Highest road brightness</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_regions.py" />
      <source>A region with a higher mean brightness is not a road. Brightness is from 0 to 255.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_regions.py" />
      <source>Segmentation scale (Q)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_regions.py" />
      <source>A higher value gives more and smaller regions.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_regions.py" />
      <source>Smallest area (m²)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_regions.py" />
      <source>Pieces with a smaller area are not roads.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_regions.py" />
      <source>Smallest ratio of length to width</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_regions.py" />
      <source>Pieces with a lower ratio are not roads.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_regions.py" />
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>Regions</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_by_regions.py" />
      <source>Band 1 is the number of each region. The other bands are the region's mean red, green and blue.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_roads.py" />
      <source>Finds a connected road network, with widths and road types, in an aerial or satellite image.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_roads.py" />
      <source>A neural network marks the roads, and they are thinned to centerlines. Short gaps under trees and shadows are bridged. A road that passes over another has level 1 there, and no junction with it. The pieces of a road that runs on share a way_id. If a large run is cancelled or crashes, start it again: it continues from the tiles that were finished.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_roads.py" />
      <source>The detector file may be someone else's ONNX segmentation model, such as one for the Deepness plugin. That needs onnxruntime.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_roads.py" />
      <source>The stations are lines across the road from edge to edge, every 10 m. The widths and the road surface follow from them.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_roads.py" />
      <source>Example: choose an orthophoto and run the tool. To keep only the most certain roads, filter the result with "confidence" &gt;= 0.9.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_roads.py" />
      <location filename="../../resources/models/compare-two-dates.model3" />
      <location filename="../../resources/models/image-to-street-indicators.model3" />
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <location filename="../../resources/models/xia-et-al---road-widths.model3" />
      <source>Extract roads</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_roads.py" />
      <source>Dask scheduler</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_roads.py" />
      <source>The types of road to keep.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_roads.py" />
      <source>Shortest isolated road (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_roads.py" />
      <source>Unconnected pieces that are shorter than this are removed.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_roads.py" />
      <source>Tile size (pixels)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_roads.py" />
      <source>Smaller tiles take less memory and more time.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_roads.py" />
      <source>The address of a Dask scheduler, such as tcp://host:8786. Every worker must be able to read the image at the same path.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_roads.py" />
      <source>The width for roads that have no measured width. Only the road surface uses it, and its field width_dflt shows where. If empty, these roads get no surface.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_roads.py" />
      <source>Road probability</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_roads.py" />
      <source>The detector's output from 0 to 1, as a GeoTIFF.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/extract_roads.py" />
      <source>Dask workers can't read a web layer. Export it to a shared file, or leave the scheduler empty.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/filter_segments.py" />
      <source>Removes buildings, vegetation, shadows and car parks from a road mask.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/filter_segments.py" />
      <source>These are the filters of Manandhar et al. If the image has a near-infrared band, vegetation is found by NDVI. Otherwise an index of the visible bands is used, and the log says so.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/filter_segments.py" />
      <source>Example: filter the road probability from a patch CNN. Then run Centerlines from a mask.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/filter_segments.py" />
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <source>Filter road segments</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/filter_segments.py" />
      <source>A mask or a probability raster. Its pixels do not have to match the image's pixels.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/filter_segments.py" />
      <source>A pixel of the mask is road if its value is above this threshold.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/filter_segments.py" />
      <source>Filtered mask</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/filter_segments.py" />
      <source>Land cover</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/filter_segments.py" />
      <source>The values are 1 for building, 2 for vegetation, 3 for shadow and 4 for car park. Buildings and car parks are found only inside the mask.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/labels_from_map.py" />
      <source>Makes a road mask from the image segments that a map's roads run through.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/labels_from_map.py" />
      <source>This is the first stage of the method of Manandhar et al. The map is first aligned with the roads that the detector sees. Vegetation, shadows, footways and tunnels are not labelled as road.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/labels_from_map.py" />
      <source>Example: run this tool on OpenStreetMap roads to see the labels that the patch CNN of Train detector would learn from.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/labels_from_map.py" />
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <source>Labels from a map</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/labels_from_map.py" />
      <location filename="../../algorithms/tools/train_detector.py" />
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <source>Labels</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <source>Traces the road through each group of seed points, and gives its centerline and width.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <source>Seeds may be up to 1,500 m apart. The log names each group that can't be traced. A line that does not follow a road gets a low confidence. The colour geodesic (Miao et al.) needs scikit-fmm and scikit-image. To click on the map instead, use Trace roads on the Roadline toolbar.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <source>Example: a CSV file with the columns road, order, lon and lat gives one line for each road.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <location filename="../../resources/models/miao-et-al---colour-geodesic.model3" />
      <source>Trace roads between seeds</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <location filename="../../gui/tracing/toolbar.py" />
      <source>The colour geodesic</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <location filename="../../gui/tracing/toolbar.py" />
      <source>Colour geodesic</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <source>The first method uses the detector and the colour at the seeds. The colour geodesic uses only the colour.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <source>Snapping distance for seeds (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <source>A seed is moved onto a road that is within this distance. Use 0 to leave the seeds where they are.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <source>Colour geodesic: cost of the road's own colour (ε)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <source>A higher value makes the first path straighter.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <source>Colour geodesic: smoothness of the contour (λ)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <source>A higher value gives a smoother outline of the road in the Chan-Vese segmentation.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <source>Colour geodesic: buffer (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <source>The road is searched for within this distance on each side of the first path.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <location filename="../../gui/tracing/target.py" />
      <source>Traced roads</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <source>One line for each group.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <location filename="../../resources/models/miao-et-al---colour-geodesic.model3" />
      <source>First paths</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <source>Only the colour geodesic writes this output. It has the path from each seed to the next, before the path is centred on the road.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <source>Road density</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <source>Only the colour geodesic writes this output. It is the kernel density of the road's pixels, from 0 to 1.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/link_seeds.py" />
      <source>Traced {count} of {total} groups.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>Measures the carriageway width of any road lines in an image, and sorts the roads into classes.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>The lines may be a few metres off centre. The width is NULL if a road is off the image, hidden, narrower than 2.5 pixels or wider than 35 m. Cross profiles is the more accurate method. Parallel edges is the method of Xia et al.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>The stations are lines across the road from edge to edge, every 10 m. The widths of a road and its surface follow from them. The true width is within width_err of width_m, four times in five.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>Example: give an OpenStreetMap road layer and an orthophoto, and choose files for the stations and the report. Check the stations with Roadline &gt; Review, and give them to the next run.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>Cross profiles</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>Parallel edges</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <location filename="../../resources/models/xia-et-al---road-widths.model3" />
      <source>Measure road widths</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>Split roads where their width changes</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>Cross profiles uses a trained model to find the road edges. Parallel edges uses line segments, K-means and a graph cut.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>Each piece keeps its road's attributes.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>Move the lines to the middle of the road</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>The output has the moved lines, and they stay joined. Your own layer is not changed.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>Parallel edges: smoothness (ε)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>How strongly the width class at a point follows the classes of its neighbours. At 0, each point takes the class of the nearest pair of edges.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>Parallel edges: largest angle in a pair (σ, degrees)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>Short segments are allowed a larger angle, because their direction is less certain. A segment of 5 m is allowed about 7 degrees.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>Parallel edges: smallest overlap in a pair (λ)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>The share of the shorter segment that must lie opposite the longer one.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>Roads with widths</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>Every input feature, with width fields added or replaced.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <location filename="../../algorithms/tools/road_inventory.py" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <source>Report</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <location filename="../../algorithms/tools/road_inventory.py" />
      <source>HTML files</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>A histogram of the widths, and the length of road in each class.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>Line segments</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>Only the parallel edges method writes this output. It has the line segments near the roads.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>Parallel pairs</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>Only the parallel edges method writes this output. It has the two segments of each pair, and their distance in the field width_m.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>{count} checked stations are kept.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>Measured {count} of {total} roads.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>{count} roads lie off the image or outside the area.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/measure_widths.py" />
      <source>{count} of {total} roads got no width (NULL). They are off the image, are hidden, are too narrow for the pixel size, are not tagged as roads, or have no length.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_inventory.py" />
      <source>Sums up roads and their stations street by street, and lists the stretches that are too narrow.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_inventory.py" />
      <source>Each street gets its length, its area, its mean and least width and where that is, its type, and the shares of it that were measured and checked. A narrow stretch is certain if it is too narrow even with width_err added. The report is one page to print. With an image, it has a picture of each narrow stretch.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_inventory.py" />
      <source>Example: run Measure road widths with stations, check them with Roadline &gt; Review, and give the roads, the stations and the field with the streets' names to this tool.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_inventory.py" />
      <source>Only the report uses it, for a picture of each narrow stretch.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_inventory.py" />
      <source>The roads that the stations were measured along. Paths are left out.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_inventory.py" />
      <source>Lines across the roads from edge to edge, in any CRS.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_inventory.py" />
      <source>Type field</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_inventory.py" />
      <source>If empty, road_type or OpenStreetMap's highway is used.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_inventory.py" />
      <source>Place, for the report's title</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_inventory.py" />
      <source>Such as the name of the town.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_inventory.py" />
      <source>If empty, the report's classes part at 3.5, 5.5, 7.5 and 10 m.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_inventory.py" />
      <source>A feature for each street. min_at_m, min_x and min_y say where it is narrowest.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_inventory.py" />
      <source>Narrow stretches</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_inventory.py" />
      <source>A line for each, from start_m to end_m along its street.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_inventory.py" />
      <source>A map, totals by width and type, the streets, and the narrow stretches.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_inventory.py" />
      <source>Streets: {count}. Stretches narrower than {below:g} m: {narrow}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_surface.py" />
      <source>Builds the road surface as polygons from centerlines and their widths.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_surface.py" />
      <source>With stations, the polygons follow the measured edges, and junctions get rounded corners of a typical radius. You may move, add or delete stations first: each counts for the road that it crosses. A road without stations is a band of its width, which tapers where it meets a wider one.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_surface.py" />
      <source>The polygons keep the attributes of their roads, and overlap only where a bridge crosses a road. Widths in text, such as 7, 7.5 m, 7,5 or 24', are read as in OpenStreetMap. A road without a width gets no polygon, unless you give a default width. The field "width_dflt" shows where the default was used.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_surface.py" />
      <source>Example: correct the stations of Measure road widths, and give them with their roads. Or choose an OpenStreetMap layer and its "width" field or tag.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_surface.py" />
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>Road surface from widths</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_surface.py" />
      <location filename="../../algorithms/tools/street_indicators.py" />
      <source>Width field</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_surface.py" />
      <source>The field holds numbers in metres, or text with a unit. If OpenStreetMap data has no field width_m, its width tag is used.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_surface.py" />
      <source>Lines across the roads from edge to edge, in any CRS. Where a road has them, its width field is not used.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_surface.py" />
      <source>The width for roads that have none. The field width_dflt shows where it was used. If empty, these roads get no surface.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_surface.py" />
      <source>One polygon for each road, with its width and its area in m².</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_surface.py" />
      <source>{count} roads have no polygon, because they are in a tunnel or under other roads.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/road_surface.py" />
      <source>No road has a usable width in the field {field}. Choose another field, give a default width, or run Measure road widths first.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/street_indicators.py" />
      <source>Computes UN-Habitat's street indicators for each polygon.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/street_indicators.py" />
      <source>The field street_den is the street density in km per km². The field inter_den is the number of intersections per km². The field land_share is the share of land allocated to streets, from 0 to 1. It is NULL where the roads have no widths. The field nowidth_km is the length of the streets without a width. These streets count in land_share only if you give a default width.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/street_indicators.py" />
      <source>UN-Habitat's street land includes pavements. A measured width is that of the carriageway, which does not, so land_share is lower than their figure. To compare the two, give a field with the widths of the whole streets.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/street_indicators.py" />
      <source>Example: give the output of Extract roads and a layer of neighbourhoods.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/street_indicators.py" />
      <location filename="../../resources/models/image-to-street-indicators.model3" />
      <source>Street indicators</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/street_indicators.py" />
      <location filename="../../resources/models/image-to-street-indicators.model3" />
      <source>Areas</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/street_indicators.py" />
      <source>Neighbourhoods, districts or grid cells, in any CRS.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/street_indicators.py" />
      <source>The widths are used for the land share. If empty, the field width_m or OpenStreetMap's width tag is used.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/street_indicators.py" />
      <source>The width for roads that have none. The field nowidth_km gives their length. If empty, these roads do not count in the land share.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/street_indicators.py" />
      <source>The areas, with the indicators added.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/street_indicators.py" />
      <source>The roads have no widths, so land_share is NULL. Run Measure road widths first, or give a default width.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>Teaches a detector what roads look like in this image, using the roads that are already mapped.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>The map may be shifted and incomplete. Adapting the detector takes a few minutes. Some blocks of the image are left out of the training. The log gives the quality of an extraction on these blocks, before and after training. The detector file stores the best threshold. If training does not improve the result, the log says so and the file keeps the starting weights. The patch CNN is the network of Manandhar et al. Every tool that uses a detector accepts the file from either method.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>Example: adapt the detector on the mapped half of a town. Then choose it in Extract roads for the other half.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <location filename="../../resources/models/update-with-a-patch-cnn.model3" />
      <source>Train detector</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>Quality before</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>Quality after</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>Adapt the detector</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>Patch CNN</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>Continue to train an existing detector, or train a new, small network.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>Training steps</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>If empty, adapting takes three rounds of 250 steps, and the patch CNN takes 1,500 steps.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>Start from the detector's CNN alone, without the transformer that corrects it. The trained detector is then a CNN, which is several times as quick.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>A road mask that the patch CNN learns from, such as the output of Labels from a map. If empty, the same labels are made from the map.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>Name</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>The name of the detector in the dialogs and on the toolbar. If empty, the image's name and the date are used.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>Trained detector</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>If you choose no file, the detector is saved in your QGIS profile under its name.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>On the blocks that were left out of the training, the quality was {before:.3f} before and is {after:.3f} now, at a threshold of {threshold:g}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>Trained {detector}: quality {before:.2f} before, {after:.2f} after.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>You can now choose {detector} as the detector of any tool. Its file is {path}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/train_detector.py" />
      <source>The detector that you started from scores better here than the new one.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>Checks a road map against an image, and marks roads as confirmed, missing, uncertain or new.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>Each mapped road gets a status, and a new vertex wherever a new road joins it. The tool finds the offset between the map and the image, and allows for it. New roads lie where the image shows them. The patch CNN pipeline (Manandhar et al.) learns from the map, and needs scikit-image.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>Example: give an .osm.pbf extract and recent imagery. Then open Review suggestions.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <location filename="../../resources/models/compare-two-dates.model3" />
      <location filename="../../resources/models/update-with-a-patch-cnn.model3" />
      <source>Update roads</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>The patch CNN pipeline</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>Offset of the map to the east (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>Offset of the map to the north (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>Patch CNN pipeline</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>The detector is faster and more accurate than the patch CNN pipeline.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>The types of new road to suggest.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>Shortest new road (m)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>Shorter new roads are not suggested. A link between two roads only needs half this length. With the patch CNN, roads must be 1.6 times this length.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>Previous review</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>An earlier output of this tool, with decisions. Suggestions that were rejected there are not offered again.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>Detector file for the map's offset</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>If empty, the chosen detector finds the offset. A patch CNN's roads are too blocky for that, so the bundled detector takes its place.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>Updated roads</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>The mapped roads and the new ones, with a status.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>All the new roads, as an OpenStreetMap file.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>{count} suggestions were rejected, and are not offered again.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>Offset of the map from the image: {offset}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>{status}: {count} roads, {length_km:.2f} km</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../algorithms/tools/update_roads.py" />
      <source>{count} roads lie off the image or outside the area, and were not checked.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <source>Drag an edge to correct one station, or with Shift along the whole road. Or type a width and press Enter. Ctrl+Z takes a change back.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <source>Correct along the whole road</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <location filename="../../gui/review/way_tools.py" />
      <source>Save</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <location filename="../../gui/review/panel.py" />
      <source>Hide lines (hold H)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <source>Confirm (A)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <source>Type a width (W)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <location filename="../../gui/review/panel.py" />
      <source>Back (B)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <location filename="../../gui/review/panel.py" />
      <source>Skip (S)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <source>Previous station (P)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <source>Next station (N)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <source>Confirm widths</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <source>Move an edge</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <source>{text} is not a width. Write it in metres, like 6.5.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <source>Type a width</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <location filename="../../gui/review/panel.py" />
      <source>{left} left of {total}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <source>This layer has no stations.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <source>&lt;b&gt;All checked.&lt;/b&gt; Save, and give these stations to &lt;b&gt;Road inventory&lt;/b&gt;, or to the next &lt;b&gt;Measure road widths&lt;/b&gt;.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <source>Narrow spot: is it right?</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <source>Are this road's edges right?</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <source>The road is {width:.1f} m wide, from {least:.1f} to {most:.1f} m. Stations checked: {checked} of {count}.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/page.py" />
      <source>At {along:.0f} m: {width:.1f}{error} m.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/checking/stations.py" />
      <source>A width must be from {least:g} to {most:g} m. Nothing was changed.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/controls.py" />
      <source>Road&amp;line</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/controls.py" />
      <location filename="../../gui/review/dock.py" />
      <source>Review</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/controls.py" />
      <source>Help</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/controls.py" />
      <source>{new} new and {missing} missing roads were found.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/controls.py" />
      <location filename="../../gui/review/suggestions.py" />
      <source>Review suggestions</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/controls.py" />
      <source>{count} stations were measured.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/controls.py" />
      <source>Check widths</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/editing.py" />
      <source>{layer} can't be edited. Export it to a GeoPackage that you can change, and review that copy.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/editing.py" />
      <source>{layer} could not be saved: {reason} Export it to keep your changes.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/editing.py" />
      <source>{layer} refused the change. Choose a layer in which you can add, change and delete features.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/manual.py" />
      <source>Roadline help</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/manual.py" />
      <source>Back</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/manual.py" />
      <source>Contents</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/fixes.py" />
      <source>Only a new road can be fixed here. Edit a mapped one in your map.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/fixes.py" />
      <source>Fix a suggestion</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/fixes.py" />
      <source>{layer} has no field road_type. Add that text field first.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/own_map.py" />
      <source>{layer} needs a value in {fields}. Accept such roads one at a time, or give the field a default value.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>New road: add it?</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>Missing road: remove it?</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>Accepted.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>Rejected.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>any</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>Turn on editing for your road layer to choose it here. Each suggestion that you accept then changes it immediately.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>Accept (A)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>Reject (R)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>Layer</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>Your map</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>unknown</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>Only in the current view</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>The filter uses the map view at the moment when you tick this box.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>Filter</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>Status</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>Lowest confidence</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>(only store decisions)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>Apply {count} earlier decisions to your map</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>Accept all {count} that match</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>Run &lt;b&gt;Update roads&lt;/b&gt; or &lt;b&gt;Extract roads&lt;/b&gt;, or measure widths with stations.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>None of the remaining suggestions matches the filter.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>Every suggestion has a decision, but some decisions are not in your map yet.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>&lt;b&gt;All done.&lt;/b&gt; Save the edits to your map.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>&lt;b&gt;All done.&lt;/b&gt; Run &lt;b&gt;Apply an update&lt;/b&gt; to put the decisions into your map.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/panel.py" />
      <source>{left} left of {total}, and {hidden} more outside the filter</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/session.py" />
      <source>Accept suggestions</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/session.py" />
      <source>Reject suggestions</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/session.py" />
      <source>{layer} has no line that matches this road, so nothing was removed. If the road is there, delete it yourself.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/session.py" />
      <source>That road was removed from {layer} in an earlier review. Copy it back from the suggestions, then reject it.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/suggestions.py" />
      <source>{length_m:.0f} m long</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/suggestions.py" />
      <source>{width_m:.1f} m wide</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/suggestions.py" />
      <source>confidence {confidence:.2f}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/suggestions.py" />
      <source>The decision can't be stored in {layer}. Export the layer to a GeoPackage that you can change, and review that copy.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/way_tools.py" />
      <source>Fix this way</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/way_tools.py" />
      <source>Extend (E)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/way_tools.py" />
      <source>Click where the way goes on to.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/way_tools.py" />
      <source>Join (J)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/way_tools.py" />
      <source>Trim (T)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/way_tools.py" />
      <source>Click where the way should end.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/way_tools.py" />
      <source>Split (X)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/way_tools.py" />
      <source>Click where the way should be split.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/way_tools.py" />
      <source>Type (Y)</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/way_tools.py" />
      <source>Save the fixes, and the decisions since the first of them.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/way_tools.py" />
      <source>This way is in your map already. Edit it there, or reject it first.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/way_tools.py" />
      <source>Esc cancels.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/review/way_tools.py" />
      <source>The review went on before that way was traced. Go back, and extend it again.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/tracing/model_questions.py" />
      <source>The model doesn't state {what}. Please give it:</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/tracing/target.py" />
      <source>An end of this road was not joined to the road {gap:.1f} m from it, which is too far or a bridge. If they meet, press Ctrl+Z, and click on that road's line.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/tracing/target.py" />
      <source>This road ends on a line of {other}, but went into {layer}, so they are not joined. To join them, select {other}, and edit it while you trace.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/tracing/target.py" />
      <source>Trace road</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/tracing/tasks.py" />
      <source>Tracing a road</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/tracing/tasks.py" />
      <source>Tracing was cancelled.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/tracing/tasks.py" />
      <source>Tracing failed: {error}</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/tracing/toolbar.py" />
      <source>Click to start a road, and click again to add each piece. Shift-click adds a straight piece. Backspace removes the last piece. Right-click or Enter finishes the road. Esc or Ctrl+Z cancels it.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/tracing/toolbar.py" />
      <source>Shift-click adds a straight piece. Backspace removes a piece. Enter finishes. Esc or Ctrl+Z cancels.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/tracing/toolbar.py" />
      <source>Trace roads</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/tracing/toolbar.py" />
      <source>Bundled</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/tracing/toolbar.py" />
      <source>Other file…</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/tracing/toolbar.py" />
      <source>The imagery to trace on</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/tracing/toolbar.py" />
      <source>The method that finds the road between two clicks.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/tracing/toolbar.py" />
      <source>The detector to trace with</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/tracing/trace_tool.py" />
      <source>That click is off the image {layer}. Click on the image, or choose other imagery on the toolbar.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/tracing/trace_tool.py" />
      <source>There is no imagery to trace on. Add a raster layer, and choose it on the toolbar.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/tracing/trace_tool.py" />
      <source>No clear road was found under that piece. Ctrl+Z removes it.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../gui/tracing/trace_tool.py" />
      <source>No clear road was found under that piece. Press Backspace to remove it.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/compare-two-dates.model3" />
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <location filename="../../resources/models/image-to-street-indicators.model3" />
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <location filename="../../resources/models/mask-to-network.model3" />
      <location filename="../../resources/models/miao-et-al---colour-geodesic.model3" />
      <location filename="../../resources/models/raziq-et-al---isodata.model3" />
      <location filename="../../resources/models/update-with-a-patch-cnn.model3" />
      <location filename="../../resources/models/xia-et-al---road-widths.model3" />
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>Models</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/compare-two-dates.model3" />
      <source>Extracts the roads of the earlier image, and checks them against the later image to find new and missing roads.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/compare-two-dates.model3" />
      <source>The roads in this image are used as the map.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/compare-two-dates.model3" />
      <source>A more recent image of the same place.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/compare-two-dates.model3" />
      <source>Earlier image</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/compare-two-dates.model3" />
      <source>Later image</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/compare-two-dates.model3" />
      <source>Changes</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <source>Measures the widths of a map's roads, and sums them up street by street. Check the stations, and give them to a second run as the checked ones.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/image-and-map-to-inventory.model3" />
      <source>Narrow</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/image-to-street-indicators.model3" />
      <source>Extracts the roads of an image, and computes the street indicators of each area.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/image-to-street-indicators.model3" />
      <source>Neighbourhoods or grid cells.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/image-to-street-indicators.model3" />
      <source>Indicators</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <source>Trains a patch CNN on labels from a map. The roads that it finds are filtered and thinned, and their gaps are bridged.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <location filename="../../resources/models/mask-to-network.model3" />
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>Network</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <source>Probability</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <source>Cover</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/manandhar-et-al---updating.model3" />
      <source>Filtered</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/mask-to-network.model3" />
      <source>Turns a road mask into a connected road network with widths, and bridges its gaps by tensor voting.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/mask-to-network.model3" />
      <source>A raster in which roads have the high value.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/miao-et-al---colour-geodesic.model3" />
      <source>Finds a geodesic path between the seeds, and segments the road around it with the Chan-Vese method. A second geodesic then follows the kernel density of the road.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/miao-et-al---colour-geodesic.model3" />
      <source>Density</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/raziq-et-al---isodata.model3" />
      <source>Clusters the image with ISODATA, computes the kernel road strength, applies the maximum entropy threshold, and thins the result.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/raziq-et-al---isodata.model3" />
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>Mask</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/raziq-et-al---isodata.model3" />
      <source>Strength</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/update-with-a-patch-cnn.model3" />
      <source>Trains a patch CNN on a map, and uses it to find new and missing roads.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/update-with-a-patch-cnn.model3" />
      <source>Updated</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/xia-et-al---road-widths.model3" />
      <source>Extracts centerlines, and measures their widths from pairs of parallel line segments, with K-means and a graph cut.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/xia-et-al---road-widths.model3" />
      <source>Pairs</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/xia-et-al---road-widths.model3" />
      <source>Segments</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>Finds roads by region merging, traces their centerlines by fast marching, closes gaps by tensor voting, and builds the road surface. If the model stops because the mask is empty, run Extract roads by region merging to see the regions.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>The width for roads that have none, such as bridged gaps. If empty, these roads get no surface.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>Points on roads.</source>
      <translation type="unfinished" />
    </message>
    <message>
      <location filename="../../resources/models/zhou-et-al---road-reconstruction.model3" />
      <source>Surface</source>
      <translation type="unfinished" />
    </message>
  </context>
</TS>
