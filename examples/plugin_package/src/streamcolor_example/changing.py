"""Stable colors for a session whose graph changes, in plain Python.

When a new edge joins two vertices of one color, the one with fewer neighbors takes its least free
color. It keeps every edge, and never gives a color back.
"""

import itertools

import streamcolor


class FirstFree(streamcolor.Algorithm):
    """Recolors one end of each edge that clashes."""

    name = "first-free"
    one_pass = True
    grows = True
    takes_removals = True

    @streamcolor.hookimpl
    def on_pass_start(self, graph):
        self.neighbors, self.colors, self.changed = [], [], {}
        self.on_vertices_added(graph.num_vertices)

    @streamcolor.hookimpl
    def on_vertices_added(self, count):
        for _ in range(count):
            self.changed[len(self.colors)] = 0
            self.neighbors.append(set())
            self.colors.append(0)

    @streamcolor.hookimpl
    def on_edge(self, edges):
        for u, v in edges.tolist():
            self.neighbors[u].add(v)
            self.neighbors[v].add(u)
            if self.colors[u] == self.colors[v]:
                self.recolor(min(v, u, key=lambda end: len(self.neighbors[end])))

    @streamcolor.hookimpl
    def on_edge_removed(self, edges):
        for u, v in edges.tolist():
            self.neighbors[u].discard(v)
            self.neighbors[v].discard(u)

    @streamcolor.hookimpl
    def on_vertices_removed(self, vertices):
        # The number stays, without edges, until the session gives it to another label.
        for vertex in vertices.tolist():
            while self.neighbors[vertex]:
                self.neighbors[self.neighbors[vertex].pop()].remove(vertex)
            self.recolor(vertex)

    @streamcolor.hookimpl
    def on_changes(self):
        changed, self.changed = self.changed, {}
        return changed

    @streamcolor.hookimpl
    def on_query(self):
        return self.colors

    def recolor(self, vertex):
        taken = {self.colors[neighbor] for neighbor in self.neighbors[vertex]}
        free = next(color for color in itertools.count() if color not in taken)
        self.colors[vertex] = self.changed[vertex] = free
