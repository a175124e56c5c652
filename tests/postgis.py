"""The tests' own PostGIS database."""

from contextlib import closing


class Gis:
    """The database `gis`, with the table `streets`: the town's roads, without `close`."""

    def __init__(self, port):
        self.port = port
        self.address = f"dbname='gis' host=127.0.0.1 port={port} user='postgres'"

    def connect(self, database="gis"):
        import psycopg2

        return closing(psycopg2.connect(self.address, dbname=database))

    def sql(self, statement, *values, database="gis"):
        with self.connect(database) as connection:
            connection.autocommit = True
            cursor = connection.cursor()
            cursor.execute(statement, values or None)
            return cursor.fetchall() if cursor.description else None

    def tables(self):
        found = self.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
        return {name for (name,) in found}

    def layer(self, table='"public"."streets"', more=""):
        from qgis.core import QgsVectorLayer

        source = f"{self.address} key='id' table={table} (geom){more}"
        layer = QgsVectorLayer(source, "streets", "postgres")
        assert layer.isValid()
        return layer

    def to(self, table, more=""):
        return f'postgres://{self.address} {more} table="public"."{table}" (geom)'

    def create(self):
        self.sql("CREATE DATABASE gis", database="postgres")
        self.sql(
            "CREATE SCHEMA gis; ALTER DATABASE gis SET search_path = public, gis;"
            "CREATE EXTENSION postgis SCHEMA gis; CREATE EXTENSION postgis_raster SCHEMA gis;"
            "GRANT USAGE ON SCHEMA gis TO PUBLIC; CREATE USER guest PASSWORD 'made-up'"
        )
        return self

    def reset(self, town):
        self.sql(
            "DROP SCHEMA public CASCADE; CREATE SCHEMA public;"
            "GRANT USAGE ON SCHEMA public TO PUBLIC; CREATE TABLE streets"
            "(id serial PRIMARY KEY, name text, geom geometry(LineString, 32631))"
        )
        for name in ("main", "bend", "west", "east"):
            insert = "INSERT INTO streets (name, geom) VALUES (%s, ST_GeomFromText(%s, 32631))"
            self.sql(insert, name, town.roads[name].geometry.wkt)
