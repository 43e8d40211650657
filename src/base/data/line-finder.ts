/** Makes the function that turns an offset in `text` into a line and a column, which both count from 1. */
export const lineFinder = (text: string): ((offset: number) => { line: number; column: number }) => {
  let lineStarts: number[] | undefined;
  return (offset) => {
    lineStarts ??= [0, ...Array.from(text.matchAll(/\n/g), (match) => match.index + 1)];
    const index = lineStarts.findLastIndex((start) => start <= offset);
    return { line: index + 1, column: offset - (lineStarts[index] ?? 0) + 1 };
  };
};
