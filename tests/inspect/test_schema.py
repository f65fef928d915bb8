"""The published schema and the reader agree: on the examples, on the keys, on the words and on the ranges."""

import json
import re
from pathlib import Path

import jsonschema
import pytest
from harness import CHECKOUT, run_sheer

SCHEMA = json.loads((CHECKOUT / "schemas/scene.schema.json").read_text())
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)

# For each kind of object in the schema, a scene that holds one with these keys.
HOLDERS = {
    "root": lambda keys: keys,
    "ssam": lambda keys: {"ssam": keys},
    "skybox": lambda keys: {"skybox": keys},
    "camera": lambda keys: {"cameras": [keys]},
    "light": lambda keys: {"lights": [{"type": "spot"} | keys]},
    "material": lambda keys: {"materials": {"m": keys}},
    "pass": lambda keys: {"materials": {"m": {"passes": [keys]}}},
    "mesh": lambda keys: {"objects": [{"mesh": {"positions": []} | keys}]},
    "object": lambda keys: {"objects": [{"shape": "torus"} | keys]},
    "canvas": lambda keys: {"cameras": [{}], "canvases": [keys]},
    "element": lambda keys: {"canvases": [{"children": [{"color": "white"} | keys]}]},
}


def properties(kind):
    return (SCHEMA if kind == "root" else SCHEMA["$defs"][kind])["properties"]


def forms(schema):
    """The alternatives that a schema allows, with references followed."""
    if "$ref" in schema:
        return forms(SCHEMA["$defs"][schema["$ref"].rpartition("/")[2]])
    if "anyOf" in schema and "type" not in schema:
        return [form for one in schema["anyOf"] for form in forms(one)]
    return [schema]


def read(kind, keys, valid):
    scene = {"sheer": 1} | HOLDERS[kind](keys)
    assert VALIDATOR.is_valid(scene) == valid, scene
    Path("scene.json").write_text(json.dumps(scene))
    return run_sheer("info", "scene.json", code=0 if valid else 1).stderr


def test_the_schema_is_one_and_the_examples_follow_it():
    VALIDATOR.check_schema(SCHEMA)
    paths = [path for folder in ("scenes", "textures") for path in (CHECKOUT / "examples" / folder).glob("*.json")]
    assert paths
    for path in paths:
        VALIDATOR.validate(json.loads(re.sub(r"//.*", "", path.read_text())))


def test_every_kind_of_object_is_tried():
    assert {"root"} | {name for name, kind in SCHEMA["$defs"].items() if "properties" in kind} == set(HOLDERS)


@pytest.mark.parametrize("kind", HOLDERS)
def test_both_know_the_same_keys_and_so_does_the_manual(kind):
    known = read(kind, {"zzzzzzzz": 1}, valid=False).strip().partition("expected one of: ")[2].split(", ")
    assert sorted(known) == sorted(properties(kind))
    manual = (CHECKOUT / "docs/scene-files.md").read_text()
    assert [key for key in known if f"`{key}`" not in manual] == []


@pytest.mark.parametrize("kind", HOLDERS)
def test_the_reader_takes_the_schemas_words_and_refuses_what_is_out_of_its_ranges(kind):
    for key, schema in properties(kind).items():
        for form in forms(schema):
            is_shared = "$ref" in schema and kind != "material"
            for word in [] if is_shared else form.get("examples", []):
                read(kind, {key: word.swapcase()}, valid=True)
            if "maximum" in form:
                assert key in read(kind, {key: form["maximum"] * 2}, valid=False)
