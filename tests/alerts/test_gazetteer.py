from functools import cache

import pytest

from alerts.places import gazetteer
from processors.errors import ConfigError

loaded = cache(gazetteer._towns_beginning)


@pytest.fixture(autouse=True)
def read_once(monkeypatch):
    monkeypatch.setattr(gazetteer, "_towns_beginning", loaded)


@pytest.mark.parametrize(
    ("place", "position"),
    [
        ("Coimbra, Portugal", (-8.4, 40.2)),
        (" sao paulo ,BR", (-46.6, -23.5)),
        ("Sydney, NSW", (151.2, -33.9)),
        ("Sydney, Canada", (-60.2, 46.1)),
        ("Santa Rosa, CA, USA", (-122.7, 38.4)),
        ("Seoul, South Korea", (127.0, 37.6)),
        ("St. Petersburg, Russia", (30.3, 59.9)),
        ("Cape Town", (18.4, -33.9)),
    ],
)
def test_a_town_is_found_as_people_write_it(place, position):
    town = gazetteer.find_town(place)
    assert (town.longitude, town.latitude) == pytest.approx(position, abs=0.1)


@pytest.mark.parametrize(
    ("place", "said"),
    [
        ("Springfield, USA", "(?s)several towns.*Illinois"),
        ("Coimbre, Portugal", "(?s)did you mean.*Coimbra, Portugal"),
        ("Coimbra, Spain", "(?s)namesakes.*Portugal"),
        ("Sssssssss", "--longitude"),
    ],
)
def test_a_doubtful_name_is_answered_with_the_choices(place, said):
    with pytest.raises(ConfigError, match=said):
        gazetteer.find_town(place)
