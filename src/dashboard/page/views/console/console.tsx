import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { formatSeconds } from "../../format.js";
import { Button } from "../../parts/button.js";
import { describeFailure, Highlighted, Script, Text } from "../../parts/code.js";
import { CircleSelect } from "../../parts/fields.js";
import { PageHead } from "../../parts/layout.js";
import { Empty } from "../../parts/states.js";
import { hrefOf, type Route } from "../../route.js";
import { useSession } from "../../session.js";
import { NoSuchCircle } from "../circles/circle-page.js";
import { Prompt } from "./prompt.js";
import type { Entry, Transcript } from "./transcript.js";

const EXAMPLES = ["40 + 2", "[1, 2, 3].map(|n| n * n)", 'db::keys("")'];

export const Console = ({ route, transcript }: { route: Route; transcript: Transcript }): VNode => {
  const { circles } = useSession();
  const { entries, run, clear } = transcript;
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => void box.current?.scrollTo({ top: box.current.scrollHeight }), [entries]);
  const circle = route.circle ?? circles[0]?.name;
  if (!circle || !circles.some(({ name }) => name === circle)) return <NoSuchCircle name={circle} />;

  return (
    <>
      <PageHead title="Console">
        <CircleSelect route={{ ...route, circle }} />
        <Button icon="close" label="Clear" disabled={entries.length === 0} onClick={clear} />
      </PageHead>
      <div class="card fill">
        <div ref={box} class="transcript" role="log" aria-label="Results">
          {entries.map((entry) => (
            <Exchange key={entry.number} entry={entry} />
          ))}
          {entries.length === 0 && (
            <Empty icon="console" title={`Run a script in ${circle}`}>
              It runs as the circle's owner, in Rhai or HeroScript. Each run starts afresh, and only the store
              remembers.
              <span class="examples">
                {EXAMPLES.map((script) => (
                  <button key={script} type="button" class="button mono" onClick={() => run(circle, script)}>
                    <span>
                      <Highlighted line={script} />
                    </span>
                  </button>
                ))}
              </span>
            </Empty>
          )}
        </div>
        <Prompt circle={circle} transcript={transcript} />
      </div>
    </>
  );
};

const Exchange = ({ entry: { circle, script, ended } }: { entry: Entry }): VNode => {
  const { job_id: job, logs = [], output, error } = ended?.played ?? {};
  const failure = error ? describeFailure(error.kind, error.message) : ended?.refusal;
  return (
    <article class="exchange">
      <div class="note">
        {circle}
        {ended ? <span>{formatSeconds(ended.seconds)}</span> : <span class="spinner" />}
        {ended ? (
          job && <a href={hrefOf({ view: "jobs", circle, job })}>job</a>
        ) : (
          <a href={hrefOf({ view: "jobs", circle })}>jobs</a>
        )}
      </div>
      <Script text={script} failedLine={error?.line} />
      {logs.length > 0 && <Text text={logs.join("\n")} tone="quiet" />}
      {output !== undefined && <Text text={output} />}
      {failure && <Text text={failure} tone="bad" />}
    </article>
  );
};
