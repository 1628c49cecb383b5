// Where the states and edges of a state graph are drawn.

import dagre from "@dagrejs/dagre";
import type { StateGraph } from "../../generated/types";

export const RADIUS = 8;
const MARGIN = 24;
/** Untangling more edges would hold up the page, so then only each state's first edge counts. */
const MOST_SHAPING = 800;
/** The width over the height of the frame that a graph is fitted to. */
const FRAME_SHAPE = 1.7;
export const FRAME_HEIGHT = 376;

interface Point {
  x: number;
  y: number;
}

export interface Layout {
  points: Point[];
  width: number;
  height: number;
}

/** States go from left to right by their distance from the start. Only edges that lead further shape the picture. */
export function layOut({ states, edges }: StateGraph): Layout {
  const depths: number[] = [];
  for (const { parent } of states) depths.push(parent === null ? 0 : (depths[parent] ?? 0) + 1);
  const graph = new dagre.graphlib.Graph();
  graph.setGraph({
    rankdir: "LR",
    nodesep: 9,
    edgesep: 0,
    ranksep: 44,
    marginx: MARGIN,
    marginy: MARGIN,
    ranker: "tight-tree",
  });
  states.forEach((_, index) => graph.setNode(String(index), { width: 2 * RADIUS, height: 2 * RADIUS }));
  const onward = edges.filter(({ from, to }) => depths[to] === (depths[from] ?? 0) + 1);
  const shaping = onward.length > MOST_SHAPING ? onward.filter(({ from, to }) => states[to]?.parent === from) : onward;
  for (const { from, to } of shaping) graph.setEdge(String(from), String(to), {});
  dagre.layout(graph);
  const { width = 0, height = 0 } = graph.graph();
  return { points: states.map((_, index) => graph.node(String(index))), width, height };
}

/** A few crowded levels would shrink to a sliver, so they are pulled apart. */
export function spreadOut({ points, width, height }: Layout): Layout {
  const stretch = height > FRAME_HEIGHT ? Math.max((height * FRAME_SHAPE) / width, 1) : 1;
  return { points: points.map(({ x, y }) => ({ x: x * stretch, y })), width: width * stretch, height };
}

/** A line between two rims. One that leads back is bent, so that it does not hide those that lead on. */
export function curve(from: Point, to: Point): string {
  const dx = to.x - from.x;
  const dy = to.y - from.y;
  const bend = dx > 0 ? 0 : Math.min(0.25, 40 / Math.hypot(dx, dy));
  const control = { x: from.x + dx / 2 - dy * bend, y: from.y + dy / 2 + dx * bend };
  const rim = ({ x, y }: Point, gap: number) => {
    const share = gap / Math.hypot(control.x - x, control.y - y);
    return `${x + (control.x - x) * share} ${y + (control.y - y) * share}`;
  };
  return `M${rim(from, RADIUS)}Q${control.x} ${control.y} ${rim(to, RADIUS + 2)}`;
}
