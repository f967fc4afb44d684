"""Draw the picture of the page on derivatives.

python docs/images/jacobian.py docs/images/jacobian.png
"""

import sys

import numpy as np
import scipy.sparse
from matplotlib.figure import Figure

from streamcolor_plugins import derivatives

SIZE = 12

if __name__ == "__main__":
    stencil = scipy.sparse.diags_array([1.0, 1.0, 1.0], offsets=[-1, 0, 1], shape=(SIZE, SIZE))
    plan = derivatives.jacobian(stencil)
    count = plan.coloring.num_colors
    panels = [
        ("Jacobian", stencil.toarray(), plan.coloring.colors),
        ("products", stencil @ plan.seeds, np.arange(count)),
    ]
    figure = Figure(figsize=(4.2, 2.8), dpi=100, layout="constrained")
    charts = figure.subplots(1, 2, width_ratios=[SIZE, count])
    for axes, (title, entries, colors) in zip(charts, panels, strict=True):
        cells = np.ma.masked_where(entries == 0, np.broadcast_to(colors, entries.shape))
        axes.pcolormesh(cells, cmap="tab10", vmin=0, vmax=10, edgecolors="white")
        axes.set(title=title, xticks=[], yticks=[], aspect="equal", ylim=(SIZE, 0))
    figure.savefig(sys.argv[1])
