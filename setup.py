"""Give the Python package the plugin's version, which QGIS reads from `metadata.txt`."""

from configparser import ConfigParser
from pathlib import Path

from setuptools import setup

metadata = ConfigParser()
metadata.read(Path(__file__).with_name("metadata.txt"), encoding="utf-8")
setup(version=metadata["general"]["version"])
