import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Button } from "./button.js";
import { Icon } from "./icon.js";

const MAX_TOASTS = 4;
const GOOD_NEWS_MS = 4000;

interface Toast {
  text: string;
  tone: "good" | "bad";
}

interface ToastList {
  toasts: Toast[];
  dismiss: (toast: Toast) => void;
}

/** Good news goes away by itself. An error stays until it is dismissed. */
export const useToasts = (): ToastList & { show: (text: string, tone: Toast["tone"]) => void } => {
  const [toasts, setToasts] = useState<Toast[]>([]);
  const dismiss = (toast: Toast): void => setToasts((all) => all.filter((other) => other !== toast));
  const show = (text: string, tone: Toast["tone"]): void => {
    const toast = { text, tone };
    setToasts((all) => [...all.filter((other) => other.text !== text), toast].slice(-MAX_TOASTS));
    if (tone === "good") setTimeout(dismiss, GOOD_NEWS_MS, toast);
  };
  return { toasts, show, dismiss };
};

export const Toasts = ({ toasts, dismiss }: ToastList): VNode => (
  <div class="toasts" aria-live="polite">
    {toasts.map((toast) => (
      <div key={toast.text} class={`toast ${toast.tone}`}>
        <Icon name={toast.tone === "good" ? "done" : "alert"} />
        <p>{toast.text}</p>
        <Button bare icon="close" label="Dismiss" onClick={() => dismiss(toast)} />
      </div>
    ))}
  </div>
);
