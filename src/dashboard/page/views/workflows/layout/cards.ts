import { Graph, layout } from "@dagrejs/dagre";
import { curveThrough, type Layout, type Link, MARGIN, type Point, sidesOf } from "./shapes.js";

const CARD = { width: 164, height: 52 };

export const asCards = (levels: string[][], links: Link[]): Layout => {
  const graph = new Graph().setGraph({ rankdir: "LR", nodesep: 18, ranksep: 52, marginx: MARGIN, marginy: MARGIN });
  for (const id of levels.flat()) graph.setNode(nodeName(id), { ...CARD });
  for (const { from, to } of links) graph.setEdge(nodeName(from), nodeName(to), {});
  layout(graph);
  const centreOf = (id: string): Point => graph.node(nodeName(id));
  const edges = links.map(({ from, to }) => {
    const bends: Point[] = graph.edge(nodeName(from), nodeName(to)).points;
    // Every other inner point is where the edge passes a column of cards.
    const passes = bends.slice(1, -1).flatMap((bend, index) => (index % 2 === 1 ? sidesOf(bend, CARD) : []));
    return {
      from,
      to,
      path: curveThrough([sidesOf(centreOf(from), CARD)[1], ...passes, sidesOf(centreOf(to), CARD)[0]]),
    };
  });
  const { width, height } = graph.graph();
  return {
    kind: "cards",
    box: CARD,
    width,
    height,
    places: new Map(levels.flat().map((id) => [id, centreOf(id)])),
    edges,
  };
};

/** dagre keeps nodes in a plain object, where a step named "constructor" would already be taken. */
const nodeName = (id: string): string => `step ${id}`;
