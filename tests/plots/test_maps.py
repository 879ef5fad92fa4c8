"""The coast, against places that any atlas gives."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb

from helpers.models.spatial import Projection
from helpers.plots import maps, projections, shoreline, style

# A map's corners, a place on land and one in water, as longitude and latitude.
PLACES = {
    "Barents Sea": ([10, 55], [68, 80], (25.5, 69.5), (35, 74)),
    "date line": ([172, 190], [60, 70], (184, 67), (184, 62)),
    "Lake Superior": ([-93, -84], [45, 50], (-89, 45.5), (-87.5, 47.7)),
    "Ross Sea": ([150, 200], [-82, -70], (158, -76), (180, -74)),
}


def is_land(figure, axes, x, y):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    column, row = axes.transData.transform(np.ravel([x, y])).astype(int)
    pixel = np.asarray(canvas.buffer_rgba())[-row, column, :3]
    return np.allclose(pixel / 255, to_rgb(maps.LAND), atol=0.01)


@pytest.mark.parametrize("place", PLACES)
def test_land_is_shaded_and_water_is_not(place):
    lon, lat, *points = PLACES[place]
    projection, (figure, axes) = Projection.around(lon, lat), style.single()
    maps.frame(axes, *projection.to_km(*np.meshgrid(lon, lat)), projection=projection)
    points = [projection.to_km(*point) for point in points]
    assert [is_land(figure, axes, *point) for point in points] == [True, False]


@pytest.mark.parametrize(("lat", "pole_is_land"), [(88, False), (-88, True)])
def test_a_pole_in_view(lat, pole_is_land):
    projection, (figure, axes) = Projection(40, lat), style.single()
    maps.frame(axes, [-2000, 2000], [-2000, 2000], projection=projection)
    assert is_land(figure, axes, *projection.to_km(60, lat)) == pole_is_land
    assert is_land(figure, axes, *projection.to_km(-40, np.sign(lat) * 80))


def test_iceland_has_its_area():
    projection = Projection(-19, 65)
    parts = shapely.get_parts(shoreline.land_km(projection, (-300, -200, 300, 200)))
    assert shapely.area(parts).max() == pytest.approx(102_000, rel=0.02)


def test_a_named_projection():
    vancouver_island, open_sea = shapely.points([(700, 5520), (450, 5520)])  # UTM zone 9
    land = shoreline.land_km(maps.Crs("EPSG:32609"), (400, 5400, 800, 5700)).buffer(0)
    assert land.contains(vancouver_island) and not land.contains(open_sea)


@pytest.mark.parametrize("half_km", [50, 15_000])
def test_the_open_ocean_and_the_whole_globe_draw_no_land(half_km):
    figure, axes = style.single()
    maps.frame(axes, [-half_km, half_km], [0, 0], projection=Projection(-30, 30))
    assert not is_land(figure, axes, 0, 0)
    assert shoreline.land(-31, 29, -29, 31).is_empty


def test_the_shoreline_is_loaded_only_for_a_map():
    code = "import sys, helpers.plots.maps; sys.exit('mpl_toolkits.basemap_data' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_coordinates_that_come_with_degrees_find_their_own_map():
    lon, lat = np.random.default_rng(0).uniform([-131, 51], [-128, 52.7], (40, 2)).T
    utm = maps.Crs("EPSG:32609")
    x, y = utm.to_km(lon, lat)
    points = pd.DataFrame({"X": x, "Y": y, "lon": lon, "lat": lat})
    found = projections.aligned(points)
    assert np.allclose(found.to_km([-127], [50.5]), utm.to_km([-127], [50.5]), atol=0.5)
    assert np.allclose(found.to_degrees(x, y), [lon, lat], atol=0.005)
    assert projections.aligned(points.assign(X=y, Y=x)) is None
    assert projections.aligned(points[["X", "Y"]]) is None
