"""The Processing tools. They only translate between QGIS and the core."""
