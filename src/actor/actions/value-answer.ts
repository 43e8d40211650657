import { display, type RhaiValue, toJson } from "../../rhai/index.js";
import type { Answer } from "./handler.js";

export const answerOf = (value: RhaiValue): Answer => ({ text: () => display(value), json: () => toJson(value) });
