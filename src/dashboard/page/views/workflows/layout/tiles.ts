import { curveThrough, type Layout, type Link, MARGIN, type Point, sidesOf } from "./shapes.js";

const TILE = { width: 14, height: 14 };
const TILE_PITCH = 18;
const LEVEL_GAP = { narrow: 4, wide: 48 };

/** Each level is a block of tiles, about as high as it is wide. */
export const asTiles = (levels: string[][], links: Link[], width: number): Layout => {
  const mostColumns = Math.max(Math.floor((width - 2 * MARGIN) / TILE_PITCH), 1);
  const blocks = levels.map((ids) => {
    const columns = Math.min(Math.ceil(ids.length / Math.max(Math.sqrt(ids.length), 12)), mostColumns);
    return { ids, columns, rows: Math.ceil(ids.length / columns) };
  });
  const gap = blocks.some(({ rows }) => rows > 1) ? LEVEL_GAP.wide : LEVEL_GAP.narrow;
  const places = new Map<string, Point>();
  const size = { width: 0, height: MARGIN };

  for (const band of wrap(blocks, ({ columns }) => columns * TILE_PITCH + gap, width - 2 * MARGIN + gap)) {
    const height = Math.max(...band.map(({ rows }) => rows)) * TILE_PITCH;
    let left = MARGIN;
    for (const { ids, columns, rows } of band) {
      const top = size.height + (height - rows * TILE_PITCH) / 2;
      ids.forEach((id, index) => {
        const [column, row] = [Math.floor(index / rows), index % rows];
        places.set(id, { x: left + (column + 0.5) * TILE_PITCH, y: top + (row + 0.5) * TILE_PITCH });
      });
      left += columns * TILE_PITCH + gap;
    }
    size.width = Math.max(size.width, left - gap + MARGIN);
    size.height += height + gap;
  }

  const edges = links.map(({ from, to }) => {
    const [start, end] = [from, to].map((id) => places.get(id)) as [Point, Point];
    return { from, to, wraps: end.x <= start.x, path: curveThrough([sidesOf(start, TILE)[1], sidesOf(end, TILE)[0]]) };
  });
  return { kind: "tiles", box: TILE, width: size.width, height: size.height - gap + MARGIN, places, edges };
};

const wrap = <Item>(items: Item[], widthOf: (item: Item) => number, room: number): Item[][] => {
  const lines: Item[][] = [];
  let used = Number.POSITIVE_INFINITY;
  for (const item of items) {
    if (used + widthOf(item) > room) {
      lines.push([]);
      used = 0;
    }
    lines.at(-1)?.push(item);
    used += widthOf(item);
  }
  return lines;
};
