"""What the stages of one run share."""

from typing import NamedTuple

from streamcolor_plugins.improving.best import Best
from streamcolor_plugins.improving.drafts import Drafts
from streamcolor_plugins.improving.options import Options
from streamcolor_plugins.improving.terms import Terms
from streamcolor_plugins.improving.workspace import Workspace


class Context(NamedTuple):
    workspace: Workspace
    terms: Terms
    options: Options
    best: Best
    drafts: Drafts | None = None
    """There are drafts only where colors are interchangeable."""
