"""The page on plugins lists all that a plugin can build on."""

import re

import attrs

import streamcolor
from support import ROOT


def test_the_page_names_every_public_name_declaration_and_service():
    page = (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8")
    named = set(re.findall(r"`(\w+)[`(]", page))
    offered = {*streamcolor.__all__, *vars(streamcolor.Algorithm), *vars(streamcolor.Fold)}
    offered |= {*attrs.fields_dict(streamcolor.Run), *attrs.fields_dict(streamcolor.Graph)}
    assert {name for name in offered - named if not name.startswith("_")} == set()
