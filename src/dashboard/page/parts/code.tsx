import type { VNode } from "preact";
import { memo } from "preact/compat";
import { formatNumber } from "../format.js";
import { CopyButton } from "./button.js";

/** Beyond these a browser takes seconds to lay the text out. Copying gives all of it. */
const MAX_CHARACTERS = 100_000;
const MAX_LINES = 1000;

/** Enough of Rhai and HeroScript to colour one line. Each group is named for its CSS class. */
const TOKENS = new RegExp(
  [
    /(?<comment>\/\/.*)/,
    /(?<string>"(?:[^"\\]|\\.)*"?|`[^`]*`?|'[^']*'?)/,
    /(?<keyword>^\s*!![\w.]+|\b(?:let|const|fn|private|if|else|switch|for|in|while|do|until|loop|break|continue|return|throw|try|catch|import|export|as)\b)/,
    /(?<number>\b(?:\d[\w]*(?:\.\d+)?|true|false)\b)/,
    /(?<call>\b\w+(?=\())/,
    /\w+|\s+|./,
  ]
    .map(({ source }) => source)
    .join("|"),
  "gsu",
);

export const Highlighted = ({ line }: { line: string }): VNode => (
  <>
    {[...line.matchAll(TOKENS)].map(({ 0: text, groups = {} }) => {
      const kind = Object.keys(groups).find((name) => groups[name]);
      return kind ? <span class={`token-${kind}`}>{text}</span> : text;
    })}
  </>
);

/** A script with numbered lines, and a mark on the one that failed. */
export const Script = memo(({ text, failedLine }: { text: string; failedLine?: number }): VNode => {
  const lines = text.slice(0, MAX_CHARACTERS).trimEnd().split("\n", MAX_LINES);
  return (
    <>
      <pre class="script">
        {lines.map((line, index) => (
          <code key={index} class={index + 1 === failedLine ? "failed" : undefined}>
            <Highlighted line={line} />
            {"\n"}
          </code>
        ))}
      </pre>
      <LeftOut count={text.trimEnd().length - lines.join("\n").length} />
    </>
  );
});

export const Text = ({ text, tone }: { text: string; tone?: "bad" | "quiet" }): VNode => (
  <>
    <pre class={`text ${tone ?? ""}`}>{text.slice(0, MAX_CHARACTERS) || <i>(empty)</i>}</pre>
    <LeftOut count={text.length - MAX_CHARACTERS} />
  </>
);

/** A titled piece of a job, if the job has that piece. It is plain text unless children show it. */
export const Piece = ({ title, text, children }: { title: string; text?: string; children?: VNode }): VNode | null =>
  text === undefined ? null : (
    <section class="piece" aria-label={title}>
      <h3>
        {title}
        <CopyButton text={text} what={title.toLowerCase()} />
      </h3>
      {children ?? <Text text={text} />}
    </section>
  );

export const describeFailure = (kind: string | undefined, message: string): string =>
  kind ? `${kind}: ${message}` : message;

const LeftOut = ({ count }: { count: number }): VNode | null =>
  count > 0 ? <p class="note">{formatNumber(count)} more characters are not shown.</p> : null;
