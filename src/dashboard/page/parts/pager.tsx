import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Button } from "./button.js";

/** A place in a listing that runs from the newest to the oldest. */
export interface Pages {
  cursor?: string;
  title: string;
  back: () => void;
  forward: (cursor: string) => void;
}

export const usePages = (): Pages => {
  const [cursors, setCursors] = useState<string[]>([]);
  return {
    cursor: cursors.at(-1),
    title: cursors.length > 0 ? `Page ${cursors.length + 1}` : "Latest",
    back: () => setCursors(cursors.slice(0, -1)),
    forward: (cursor) => setCursors([...cursors, cursor]),
  };
};

export const Pager = ({ pages, older }: { pages: Pages; older?: string }): VNode => (
  <>
    <Button bare icon="previous" label="Newer" disabled={!pages.cursor} onClick={pages.back} />
    <Button bare icon="next" label="Older" disabled={!older} onClick={() => older && pages.forward(older)} />
  </>
);
