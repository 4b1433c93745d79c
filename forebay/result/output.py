"""The base of everything in a result."""

from pydantic import BaseModel, ConfigDict


class Output(BaseModel):
    # Unknown fields are passed over, so that an older client can read a newer service's result.
    model_config = ConfigDict(allow_inf_nan=False, use_attribute_docstrings=True)
