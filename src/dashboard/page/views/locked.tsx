import type { VNode } from "preact";
import { Empty } from "../parts/states.js";

export const Locked = ({ isOutdated }: { isOutdated?: boolean }): VNode => (
  <main class="locked">
    <Empty icon="lock" title={isOutdated ? "This link's token is not valid" : "This page needs its token"}>
      Open the whole link that the launcher printed. It has a new token at each start, and <code>launcher status</code>{" "}
      shows the current one.
    </Empty>
  </main>
);
