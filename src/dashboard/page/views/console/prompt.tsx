import type { TargetedKeyboardEvent, VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { Button } from "../../parts/button.js";
import type { Transcript } from "./transcript.js";

const ROWS = { least: 2, most: 14 };

export const Prompt = ({ circle, transcript }: { circle: string; transcript: Transcript }): VNode => {
  const { entries, draft, setDraft, run } = transcript;
  const field = useRef<HTMLTextAreaElement>(null);
  useLayoutEffect(() => field.current?.focus(), []);
  const canRun = draft.trim() !== "" && entries.every(({ ended }) => ended);

  const submit = (): void => {
    if (!canRun) return;
    void run(circle, draft);
    setDraft("");
  };

  /** Only from an empty field or a script as it was recalled, so that nothing typed is lost. */
  const recall = (event: Event, step: number): void => {
    const scripts = [...new Set(["", ...entries.map(({ script }) => script).reverse()])];
    const script = scripts.includes(draft) ? scripts[scripts.indexOf(draft) + step] : undefined;
    if (script === undefined) return;
    event.preventDefault();
    setDraft(script);
  };

  const onKeyDown = (event: TargetedKeyboardEvent<HTMLTextAreaElement>): void => {
    const { key, shiftKey, isComposing, currentTarget } = event;
    if (shiftKey || isComposing) return;
    if (key === "Escape") currentTarget.blur();
    if (key === "ArrowUp" && !draft.slice(0, currentTarget.selectionStart).includes("\n")) recall(event, 1);
    if (key === "ArrowDown" && !draft.slice(currentTarget.selectionEnd).includes("\n")) recall(event, -1);
    if (key !== "Enter") return;
    event.preventDefault();
    submit();
  };

  return (
    <div class="prompt">
      <textarea
        ref={field}
        aria-label="Script"
        placeholder="Type a script"
        spellcheck={false}
        autocapitalize="off"
        rows={Math.min(Math.max(draft.split("\n").length, ROWS.least), ROWS.most)}
        value={draft}
        onInput={(event) => setDraft(event.currentTarget.value)}
        onKeyDown={onKeyDown}
      />
      <p class="note">
        <kbd>Enter</kbd> runs <kbd>Shift Enter</kbd> adds a line <kbd>↑</kbd> recalls
      </p>
      <Button primary icon="start" label="Run" disabled={!canRun} onClick={submit} />
    </div>
  );
};
