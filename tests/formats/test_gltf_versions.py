"""What a glTF says that it needs."""

import json

import pytest
from harness import write_card
from probing import quarters, refusal, save


def card(**keys):
    """Red, and in the upper right quarter."""
    return save("a.gltf", json.dumps(json.loads(write_card("a.gltf").read_text()) | keys))


@pytest.mark.parametrize("asset", [{"version": "2.3"}, {"version": "2.3", "minVersion": "2.0"}])
def test_a_later_version_that_needs_no_more_is_read(asset):
    assert quarters(card(asset=asset)) == ".r.."


def test_a_file_that_needs_a_later_version_is_refused():
    assert 'minVersion: glTF "2.1"' in refusal(card(asset={"version": "2.1", "minVersion": "2.1"}))


@pytest.mark.parametrize("name", ["KHR_node_hoverability", "KHR_node_selectability", "KHR_physics_rigid_bodies"])
def test_an_extension_that_cannot_change_a_picture_may_be_required(name):
    assert quarters(card(extensionsRequired=[name], extensionsUsed=[name])) == ".r.."


@pytest.mark.parametrize("name, seen", [("VRM", "r..."), ("VRMC_vrm", ".r..")])
def test_an_avatar_of_either_version_shows_its_front(name, seen):
    assert quarters(card(extensionsUsed=[name], extensions={name: {}})) == seen
