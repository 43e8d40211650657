import type { ComponentChildren, VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { go, type Route } from "../route.js";
import { useKey } from "../use-key.js";
import { Button } from "./button.js";

interface Titled {
  title: ComponentChildren;
  children?: ComponentChildren;
}

/** A view's first row. Its children are the controls. */
export const PageHead = ({ title, note, children }: Titled & { note?: ComponentChildren }): VNode => (
  <div class="page-head">
    <h1>{title}</h1>
    <div class="note">{note}</div>
    <div class="controls">{children}</div>
  </div>
);

export const Card = ({ title, controls, children }: Titled & { controls?: ComponentChildren }): VNode => (
  <section class="card">
    <div class="card-head">
      <h2>{title}</h2>
      {controls}
    </div>
    {children}
  </section>
);

/** The details of what is chosen beside it. It takes the focus, and gives it back when it closes. */
export const Panel = ({ title, closeTo, children }: Titled & { closeTo: Route }): VNode => {
  const panel = useRef<HTMLElement>(null);
  useKey({ Escape: () => go(closeTo) });
  useEffect(() => {
    const opener = document.activeElement as HTMLElement | null;
    panel.current?.focus({ preventScroll: true });
    return () => opener?.focus({ preventScroll: true });
  }, []);
  return (
    <aside ref={panel} class="card panel" tabIndex={-1} aria-label="Details">
      <div class="card-head">
        <h2>{title}</h2>
        <Button bare icon="close" label="Close" onClick={() => go(closeTo)} />
      </div>
      {children}
    </aside>
  );
};

/** Names with their values. One without a value is left out. */
export const Facts = ({ of }: { of: Record<string, ComponentChildren> }): VNode => (
  <dl class="facts">
    {Object.entries(of)
      .filter(([, value]) => value || value === 0)
      .map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
  </dl>
);
