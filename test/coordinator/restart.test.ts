import { afterAll, expect, test } from "vitest";
import type { WorkflowReport } from "../../src/coordinator/reports.js";
import { launchForTest, type TestLauncher } from "../support/launch.js";
import { makeFolder, removeFolder } from "../support/temp.js";
import { asOwner, PROBE, probeOf, step } from "./support.js";

const folder = makeFolder({ "circles.json": [{ name: "main", port: 0, modules: ["probe.mjs"] }], ...PROBE });
const { traced, open } = probeOf(folder);
afterAll(() => removeFolder(folder));

/** Each step traces its run, counts it in the store, and passes on one more than it got. */
const chain = (tag: string, length: number, gated: number) =>
  Array.from({ length }, (_, at) => {
    const effects = `trace("${tag} ${at}"); db::set("${tag}", (db::get("${tag}") ?? 0) + 1);`;
    const wait = at === gated ? `wait_for("${tag}");` : "";
    return step(`s${at}`, `${effects} ${wait} (input.s${at && at - 1} ?? 0) + 1`, at ? [`s${at - 1}`] : []);
  });

/** Watches only the trace at first: a call on a workflow would itself wake the coordinator. */
const finished = async (launcher: TestLauncher, id: string, lastTrace: string) => {
  await expect.poll(() => traced(lastTrace)).toHaveLength(1);
  const status = () => launcher.call<WorkflowReport>("get_workflow_status", [id]);
  await expect.poll(status).toMatchObject({ status: "completed" });
  return status();
};

test("after kill -9 in mid-run the next launcher carries on, and no step takes effect twice", async () => {
  const first = await launchForTest({ folder });
  const id = await (await asOwner(first)).submit({ steps: chain("killed", 40, 39) });
  await expect.poll(() => traced("killed").length, { interval: 1 }).toBeGreaterThan(5);
  first.child.kill("SIGKILL");
  await first.exited;
  const before = traced("killed");
  open("killed");

  const second = await launchForTest({ folder });
  await expect.poll(() => traced("killed 39")).not.toEqual([]);
  const { client, ended } = await asOwner(second);
  expect((await ended(id)).steps.s39?.value).toBe(40);
  expect((await client.play('db::get("killed")')).value).toBe(40);
  // The script that the kill cut short begins again, as any job does whose actor dies. No other does.
  const repeated = traced("killed").filter((line, at, all) => all.indexOf(line) < at);
  expect([[], before.slice(-1)]).toContainEqual(repeated);
});

test("a shutdown records the step that finishes during the drain, and starts no other", async () => {
  const first = await launchForTest({ folder });
  const owner = await asOwner(first);
  const id = await owner.submit({ steps: chain("drained", 3, 1) });
  await expect.poll(() => traced("drained 1")).toHaveLength(1);
  first.child.kill("SIGTERM");
  await expect.poll(() => first.output.stderr).toContain("Draining");
  open("drained");
  expect(await first.exited).toBe(0);
  const stoppedAt = new Date().toISOString();
  expect(traced("drained")).toEqual(["drained 0", "drained 1"]);

  const { steps } = await finished(await launchForTest({ folder }), id, "drained 2");
  expect(steps.s1!.ended_at! < stoppedAt).toBe(true);
  expect(steps.s2?.value).toBe(3);
  expect(traced("drained")).toHaveLength(3);
});
