import { paint } from "./output.js";

/** Lines with the cells padded into columns. The cells are already printable. */
export const alignColumns = (rows: string[][]): string[] => {
  const widthOf = (column: number): number => rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0);
  const widths = (rows[0] ?? []).map((_, column) => widthOf(column));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join("  ")
      .trimEnd(),
  );
};

/** As `alignColumns`, under a line of bold titles. */
export const titledColumns = (titles: string[], rows: string[][]): string[] => {
  const [head = "", ...body] = alignColumns([titles, ...rows]);
  return [paint("bold", head), ...body];
};
