import type { VNode } from "preact";
import { memo } from "preact/compat";
import { hrefOf } from "../../route.js";
import type { Layout, Point } from "./layout/shapes.js";
import { stepTone } from "./progress.js";

/** Plain values only, so that of thousands of steps just those that changed are drawn again. */
interface StepProps {
  id: string;
  workflow?: string;
  status: string;
  runner: string;
  outcome: string;
  layout: Layout;
  isChosen: boolean;
  /** Whether Tab stops here. */
  isEntrance: boolean;
}

export const Step = memo(
  ({ id, workflow, status, runner, outcome, layout, isChosen, isEntrance }: StepProps): VNode => {
    const { x, y } = layout.places.get(id) as Point;
    const { width, height } = layout.box;
    return (
      <a
        class={`step ${stepTone(status)} ${status}`}
        style={{ left: `${x - width / 2}px`, top: `${y - height / 2}px`, width: `${width}px`, height: `${height}px` }}
        href={hrefOf({ view: "workflows", workflow, step: id })}
        title={`${id}: ${status}`}
        aria-label={`${id}: ${status}`}
        aria-current={isChosen}
        tabIndex={isEntrance ? 0 : -1}
      >
        {layout.kind === "cards" && (
          <>
            <b>{id}</b>
            <small>{runner}</small>
            <small>{outcome}</small>
          </>
        )}
      </a>
    );
  },
);
