import type { ComponentChildren, VNode } from "preact";
import { UnreachableError } from "../api.js";
import type { Polled } from "../use-poll.js";
import type { Tone } from "./badge.js";
import { Icon, type IconName } from "./icon.js";

interface Words {
  title: string;
  children?: ComponentChildren;
}

export const Empty = ({ icon, title, children }: Words & { icon: IconName }): VNode => (
  <div class="empty">
    <Icon name={icon} />
    <h2>{title}</h2>
    {children && <p>{children}</p>}
  </div>
);

export const Notice = ({ tone, title, children }: Words & { tone: Tone }): VNode => (
  <div class={`notice ${tone}`} role="alert">
    <Icon name="alert" />
    <div>
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  </div>
);

export const Loading = (): VNode => (
  <div class="empty loading" role="status" aria-label="Loading">
    <span class="spinner" />
  </div>
);

/** Shows an answer once there is one. The last answer stays while the launcher is away, which the page says once. */
export const Loaded = <Data,>({ from, children }: { from: Polled<Data>; children: (data: Data) => VNode }): VNode => {
  const { data, error } = from;
  if (data && (!error || error instanceof UnreachableError)) return children(data);
  return error ? <Empty icon="alert" title={error.message} /> : <Loading />;
};
