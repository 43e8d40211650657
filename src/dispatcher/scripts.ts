import { circleDefaults } from "../config/defaults.js";
import { REPLAY_MESSAGE } from "./errors.js";
import collect from "./lua/collect.lua";
import configure from "./lua/configure.lua";
import remove from "./lua/delete.lua";
import exchange from "./lua/exchange.lua";
import get from "./lua/get.lua";
import admission from "./lua/lib/admission.lua";
import circle from "./lua/lib/circle.lua";
import claims from "./lua/lib/claims.lua";
import clock from "./lua/lib/clock.lua";
import ending from "./lua/lib/ending.lua";
import express from "./lua/lib/express.lua";
import foreign from "./lua/lib/foreign.lua";
import inbox from "./lua/lib/inbox.lua";
import job from "./lua/lib/job.lua";
import lanes from "./lua/lib/lanes.lua";
import leases from "./lua/lib/leases.lua";
import notices from "./lua/lib/notices.lua";
import pending from "./lua/lib/pending.lua";
import queueing from "./lua/lib/queueing.lua";
import results from "./lua/lib/results.lua";
import retention from "./lua/lib/retention.lua";
import store from "./lua/lib/store.lua";
import timings from "./lua/lib/timings.lua";
import upkeep from "./lua/lib/upkeep.lua";
import writes from "./lua/lib/writes.lua";
import list from "./lua/list.lua";
import readStore from "./lua/read-store.lua";
import release from "./lua/release.lua";
import retry from "./lua/retry.lua";
import start from "./lua/start.lua";
import statistics from "./lua/stats.lua";
import stop from "./lua/stop.lua";
import submit from "./lua/submit.lua";
import { encodeSettings } from "./settings.js";
import { BUCKET_SECONDS } from "./stats.js";
import { MAX_LISTED_KEYS } from "./work.js";

/** Each helper may use those before it. */
const BASE = [writes, clock, circle, job];
const QUEUE = [...BASE, lanes, pending, retention, notices, ending, queueing, foreign, leases, upkeep];

const SCRIPTS = {
  collect: [...QUEUE, collect],
  configure: [...QUEUE, configure],
  delete: [...QUEUE, remove],
  exchange: [...QUEUE, admission, inbox, store, timings, express, results, claims, exchange],
  get: [...QUEUE, get],
  list: [...QUEUE, list],
  readStore: [...BASE, store, readStore],
  release: [...QUEUE, release],
  retry: [...QUEUE, admission, retry],
  start: [...QUEUE, admission, start],
  stats: [...QUEUE, statistics],
  stop: [...QUEUE, stop],
  submit: [...QUEUE, admission, timings, express, submit],
};

export type ScriptName = keyof typeof SCRIPTS;

/** A whole script. It takes one JSON argument, which it knows as `request`, and returns JSON. */
export const scriptSource = (name: ScriptName): string => [preamble(), ...SCRIPTS[name]].join("\n");

const preamble = (): string => `local request = cjson.decode(ARGV[1])
local DEFAULTS = '${encodeSettings(circleDefaults()).settings}'
local BUCKET_MICROS = { ${BUCKET_SECONDS.map((seconds) => Math.round(seconds * 1e6)).join(", ")} }
local MAX_LISTED_KEYS = ${MAX_LISTED_KEYS}
local REPLAY_MESSAGE = '${REPLAY_MESSAGE}'`;
