"""`--conflicts cells` and `nodes`: cells that share a node differ, or nodes that share a cell."""

from streamcolor import Source
from streamcolor.formats import GeneratedFormat, Inputs


class Mesh(GeneratedFormat):
    """The cells or the nodes of a mesh, as --conflicts says."""

    options = ("conflicts",)
    selected_by = "conflicts"
    selected_values = ("cells", "nodes")
    also_named = ("npy", "mesh")

    def detect_object(self, source: object) -> bool:
        kinds = type(source).__mro__
        return any(k.__name__ == "Mesh" and k.__module__.startswith("meshio") for k in kinds)

    def generate(self, inputs: Inputs) -> Source:
        from streamcolor_plugins.conflicts.cells.graph import mesh_graph

        return mesh_graph(inputs)
