"""The mark that makes a method a hook. `streamcolor.hooks` has the hooks themselves."""

import pluggy

hookimpl = pluggy.HookimplMarker("streamcolor")
