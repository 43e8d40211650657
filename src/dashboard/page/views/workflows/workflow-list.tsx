import type { VNode } from "preact";
import type { WorkflowSummary } from "../../../../coordinator/reports.js";
import { formatClock } from "../../format.js";
import { Badge } from "../../parts/badge.js";
import { Card, PageHead } from "../../parts/layout.js";
import { Pager, usePages } from "../../parts/pager.js";
import { Empty, Loaded } from "../../parts/states.js";
import { type Column, Table } from "../../parts/table.js";
import { hrefOf } from "../../route.js";
import { useSession } from "../../session.js";
import { usePoll } from "../../use-poll.js";
import { Progress, stepTone, timeTaken } from "./progress.js";

const PAGE_SIZE = 50;

const COLUMNS: Column<WorkflowSummary>[] = [
  {
    title: "Name",
    kind: "main",
    cell: ({ workflow_id: id, name, error }) => (
      <>
        <a href={hrefOf({ view: "workflows", workflow: id })}>{name}</a>
        {error ? <small class="problem bad">{error}</small> : <small class="mono">{id}</small>}
      </>
    ),
  },
  { title: "Status", cell: ({ status }) => <Badge state={status} tone={stepTone(status)} /> },
  { title: "Steps", kind: "number", from: "medium", cell: ({ counts }) => <Progress counts={counts} /> },
  { title: "Circle", from: "wide", cell: ({ circle }) => circle },
  { title: "Submitted", kind: "number", cell: ({ created_at }) => formatClock(created_at) },
  {
    title: "Took",
    kind: "number",
    from: "medium",
    cell: ({ created_at, ended_at }) => timeTaken(created_at, ended_at),
  },
];

export const WorkflowList = (): VNode => {
  const { call } = useSession();
  const pages = usePages();
  const { cursor } = pages;
  const page = usePoll(() => call("list_workflows", { cursor, limit: PAGE_SIZE }), { subject: [cursor] });
  return (
    <>
      <PageHead title="Workflows" />
      <Card title={pages.title} controls={<Pager pages={pages} older={page.data?.next_cursor} />}>
        <Loaded from={page}>
          {({ workflows }) =>
            workflows.length > 0 ? (
              <Table label="Workflows" columns={COLUMNS} rows={workflows} keyOf={({ workflow_id }) => workflow_id} />
            ) : (
              <Empty icon="workflows" title="No workflows">
                Start one with <code>launcher workflow run FILE</code>, and watch its steps here.
              </Empty>
            )
          }
        </Loaded>
      </Card>
    </>
  );
};
