import pytest

from helpers.data.simulate import stand_ins
from helpers.models import advice


@pytest.fixture(scope="session")
def assessment():
    """Small, on the stand-in, whose capelin peak in 1990 and 2000."""
    tables = stand_ins.bifrost_cod(), stand_ins.capelin_maturing(), None, stand_ins.kola()
    return advice.Assessment(*tables, simulations=4000, bootstrap=10)
