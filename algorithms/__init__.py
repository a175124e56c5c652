"""The Processing tools. They only convert data between QGIS and the core."""
