"""The paper's facility location models, one to a module."""

from drtsp._errors import InputError
from drtsp.facility._models import model12, model16, model22, model23, model30, model42
from drtsp.facility._models.definition import Model

MODELS = {
    12: model12.MODEL,
    16: model16.MODEL,
    22: model22.MODEL,
    23: model23.MODEL,
    30: model30.MODEL,
    42: model42.MODEL,
}


def model_numbered(number: int) -> Model:
    if number not in MODELS:
        raise InputError(f"model must be one of {', '.join(map(str, MODELS))}, not {number!r}")
    return MODELS[number]
