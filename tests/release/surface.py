"""What a program can rely on, as facts by name. Nothing here depends on the module that holds a thing.

`python -m tests.release.surface` prints the facts of the commands and the settings.
"""

import inspect
import io
import json
import os
import re
import runpy
import sys
from contextlib import redirect_stderr, redirect_stdout, suppress

from pydantic import BaseModel
from pydantic_settings import BaseSettings

import forebay

COMMANDS = "solve roll verify carry example convert export serve worker submit bench"
FLOORS = ("minimum", "exclusiveMinimum", "minItems", "minLength")
CEILINGS = ("maximum", "exclusiveMaximum", "maxItems", "maxLength")


def losses(recorded, today):
    """Whatever was recorded and no longer holds. Additions and wider limits are no loss."""
    lost = []
    for name, facts in recorded.items():
        if name not in today:
            lost.append(f"{name} is gone")
            continue
        now = today[name]
        changed = [key for key in facts if not _holds(key, facts[key], now)]
        # A new limit is a loss, unless it may belong to a new kind of value.
        if "takes" in facts and facts["takes"] == now.get("takes"):
            changed += [key for key in (*FLOORS, *CEILINGS) if key in now and key not in facts]
        lost += [f"{name}: {key} was {facts.get(key)!r}, is {now.get(key)!r}" for key in changed]
    return lost


def _holds(key, was, facts):
    if key not in facts:
        return key in FLOORS or key in CEILINGS
    now = facts[key]
    if key in FLOORS:
        return now <= was
    if key in CEILINGS:
        return now >= was
    if key in ("takes", "gives", "has"):
        return set(was) <= set(now)
    if key == "needs":
        return all(any(set(new) <= set(old) for new in now) for old in was)
    if key == "positions":
        return now[: len(was)] == was
    return now == was


def alternatives(schema, named):
    """The plain schemas that a reference or a union stands for."""
    if "$ref" in schema:
        return alternatives(named[schema["$ref"].rpartition("/")[2]], named)
    if union := schema.get("anyOf") or schema.get("oneOf"):
        return [plain for member in union for plain in alternatives(member, named)]
    return [schema]


def fields(place, schemas, named, verb):
    """Facts by path about a document that Forebay `takes` or `gives`."""
    plains = [plain for schema in schemas for plain in alternatives(schema, named)]
    kinds, inside = set(), {}
    defaults = [schema["default"] for schema in schemas if "default" in schema]
    # An object's fields state their own defaults, and it may gain some.
    facts = {"default": defaults[-1]} if defaults and not isinstance(defaults[-1], dict) else {}
    for plain in plains:
        values = [plain["const"]] if "const" in plain else plain.get("enum", ())
        kinds.update([f"={value}" for value in values] or [plain.get("type", "any")])
        for name, child in plain.get("properties", {}).items():
            inside.setdefault(f".{name}", []).append(child)
        for key, step in (("items", "[]"), ("additionalProperties", ".*")):
            if isinstance(plain.get(key), dict):
                inside.setdefault(step, []).append(plain[key])
    if verb == "takes":
        for keys, widest in ((FLOORS, min), (CEILINGS, max)):
            for key in keys:
                if limits := [plain[key] for plain in plains if key in plain]:
                    facts[key] = widest(limits)
        if needs := [sorted(plain.get("required", ())) for plain in plains if "properties" in plain]:
            facts["needs"] = needs
    found = {place: {verb: sorted(kinds), **facts}}
    for step, children in inside.items():
        found |= fields(place + step, children, named, verb)
    return found


def python_surface():
    found = {"forebay": {"has": sorted(forebay.__all__)}}
    for name in forebay.__all__:
        thing = getattr(forebay, name)
        if not inspect.isclass(thing):
            found |= _call(name, thing) if callable(thing) else {}
        elif issubclass(thing, BaseModel):
            schema = thing.model_json_schema()
            found |= fields(name, [schema], schema.get("$defs", {}), "takes")
        elif issubclass(thing, Exception):
            bases = [base.__name__ for base in thing.__mro__ if base.__module__ == "builtins"]
            found[f"{name} is a"] = {"has": bases}
            found |= _call(name, thing) if inspect.isfunction(thing.__init__) else {}
        else:
            found |= _call(name, thing)
            for method, function in inspect.getmembers(thing, inspect.isfunction):
                found |= {} if method.startswith("_") else _call(f"{name}.{method}", function)
    return found


def _call(name, function):
    arguments = [
        argument
        for argument in inspect.signature(function).parameters.values()
        if argument.name != "self" and argument.kind not in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD)
    ]
    facts = {
        "has": [each.name for each in arguments if each.kind != each.POSITIONAL_ONLY],
        "positions": [each.name for each in arguments if each.kind != each.KEYWORD_ONLY],
        "needs": [[each.name for each in arguments if each.default is each.empty]],
    }
    optional = [each for each in arguments if each.default is not each.empty]
    return {f"{name}()": facts} | {f"{name}({a.name})": {"default": repr(a.default)} for a in optional}


def linopy_surface(case):
    """The names, axes and first labels by which a program picks out a part of the model."""
    model = forebay.to_linopy(case)
    return {
        f"{kind} {name}": {
            "has": sorted(f"{axis}={at}" for axis in part.dims for at in part[axis].values[:1])
        }
        for kind in ("variables", "constraints")
        for name, part in ((name, part.labels) for name, part in getattr(model, kind).items())
        if name != "one"  # It only carries the objective's constant.
    }


def http_surface(openapi):
    named, found = openapi["components"]["schemas"], {}
    for path, operations in openapi["paths"].items():
        for method, operation in operations.items():
            route, parameters = f"{method.upper()} {path}", operation.get("parameters", ())
            needs = [parameter["name"] for parameter in parameters if parameter.get("required")]
            found[route] = {"has": sorted(operation["responses"]), "needs": [needs]}
            for parameter in parameters:
                place = f"{route} {parameter['in']} {parameter['name']}"
                found |= fields(place, [parameter["schema"]], named, "takes")
    # Case and Result are in the Python surface.
    for name, route, method, status in (
        ("JobPage", "/v1/jobs", "get", "200"),
        ("Problem", "/v1/jobs", "post", "422"),
        ("Validation", "/v1/cases/validate", "post", "200"),
        ("Verification", "/v1/schedules/verify", "post", "200"),
        ("Health", "/healthz", "get", "200"),
        ("History", "/v1/jobs/{id}/history", "get", "200"),
        ("Overview", "/v1/jobs/{id}/overview", "get", "200"),
        ("RowPage", "/v1/jobs/{id}/parts/{part}", "get", "200"),
        ("Comparison", "/v1/jobs/{id}/comparison/{other}", "get", "200"),
    ):
        (content,) = openapi["paths"][route][method]["responses"][status]["content"].values()
        found |= fields(name, [content["schema"]], named, "gives")
    return found


def _printed_by(*arguments):
    sys.argv = ["forebay", *arguments]
    with redirect_stdout(io.StringIO()) as text, redirect_stderr(text), suppress(SystemExit):
        runpy.run_module("forebay", run_name="__main__")
    return re.sub(r"\x1b\[[0-9;]*m", "", text.getvalue())


def _command_surface():
    found = {}
    for command in ((), *zip(COMMANDS.split())):
        name, text = " ".join(("forebay", *command)), _printed_by(*command, "--help")
        rows = [row.strip("│ ") for row in text.splitlines() if row.startswith("│")]
        needs = [row.lstrip("* ").split()[0] for row in rows if "[required]" in row]
        positions = [word[1] for row in rows if (word := re.match(r"[* ]*([A-Z_]{2,})\s", row))]
        found[name] = {"needs": [needs], "positions": positions}
        for row in rows:
            if option := re.match(r"((?:--?[\w-]+,?\s+)+)(\S+)", row):
                spellings = re.findall(r"[\w-]+", option[1])
                choices = re.findall(r"[\w-]+", option[2].replace("list[", "")) if "|" in option[2] else []
                facts = dict(re.findall(r"\[(env var|default): ([^\]]*)\]", row))
                if facts.get("default", "").startswith("("):
                    del facts["default"]  # Prose; the settings hold the value.
                found[f"{name} {spellings[0]}"] = {"has": spellings + choices, **facts}
    return found


def _settings_surface():
    _printed_by("worker")  # Reads the settings, then stops for want of a store.
    found, classes = {}, BaseSettings.__subclasses__()
    for settings in classes:
        classes += settings.__subclasses__()
        if settings.model_config.get("env_prefix") == "FOREBAY_":
            schema = settings.model_json_schema()
            for name, field in schema["properties"].items():
                found |= fields(f"FOREBAY_{name.upper()}", [field], schema.get("$defs", {}), "takes")
    return found


if __name__ == "__main__":
    os.environ["COLUMNS"] = os.environ["TERMINAL_WIDTH"] = "1000"  # One row of help for each flag.
    print(json.dumps(_command_surface() | _settings_surface()))
