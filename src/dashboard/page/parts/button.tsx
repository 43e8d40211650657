import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useSession } from "../session.js";
import { Icon, type IconName } from "./icon.js";

const COPIED_MS = 1500;

export interface ButtonProps {
  label: string;
  icon: IconName;
  /** Shows only the icon. */
  bare?: boolean;
  primary?: boolean;
  disabled?: boolean;
  /** The button is busy until a promise that this gives has settled. */
  onClick: () => unknown;
}

/** It is never `disabled` in the DOM's sense, which would take the keyboard's focus away. */
export const Button = ({ label, icon, bare, primary, disabled, onClick }: ButtonProps): VNode => {
  const [isBusy, setBusy] = useState(false);
  const press = (): void => {
    const work = isBusy || disabled ? undefined : onClick();
    if (!(work instanceof Promise)) return;
    setBusy(true);
    work.finally(() => setBusy(false));
  };
  return (
    <button
      type="button"
      class={bare ? "button bare" : primary ? "button primary" : "button"}
      title={bare ? label : undefined}
      aria-label={bare ? label : undefined}
      aria-disabled={disabled || isBusy}
      onClick={press}
    >
      {isBusy ? <span class="spinner" /> : <Icon name={icon} />}
      {!bare && label}
    </button>
  );
};

export const CopyButton = ({ text, what }: { text: string; what: string }): VNode => {
  const { report } = useSession();
  const [isCopied, setCopied] = useState(false);
  const copy = async (): Promise<undefined> => {
    await navigator.clipboard.writeText(text);
    setCopied(true);
    setTimeout(() => setCopied(false), COPIED_MS);
  };
  return <Button bare icon={isCopied ? "done" : "copy"} label={`Copy ${what}`} onClick={() => void report(copy())} />;
};
