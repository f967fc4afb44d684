"""Draw the picture of the page on meshes.

python docs/images/mesh.py docs/images/mesh.png
"""

import sys

import numpy as np
import scipy.spatial
from matplotlib.figure import Figure

import streamcolor

if __name__ == "__main__":
    points = np.random.default_rng(0).random((200, 2))
    triangles = scipy.spatial.Delaunay(points).simplices
    colors = streamcolor.color(triangles, conflicts="cells", balance=True).colors
    figure = Figure(figsize=(3.6, 3.6), dpi=100)
    axes = figure.add_axes((0, 0, 1, 1))
    x, y = points.T
    axes.tripcolor(x, y, triangles=triangles, facecolors=colors, cmap="Set3", edgecolors="#23272f")
    axes.set_axis_off()
    figure.savefig(sys.argv[1])
