import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, type BrowserContextOptions, chromium } from "playwright-core";
import { onTestFinished } from "vitest";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];
const OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];

const findChromium = () => {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  const found = process.env.CHROMIUM_PATH ?? candidates.find((path) => existsSync(path));
  if (!found) throw new Error("The browser tests need Chromium. Put it on PATH, or name it in CHROMIUM_PATH.");
  return found;
};

/** One headless Chromium, to share within a test file. The caller closes it. */
export const startBrowser = () =>
  chromium.launch({ executablePath: findChromium(), args: [...OFFLINE, "--disable-gpu", "--no-first-run"] });

/**
 * A fresh page at `url`, closed when the running test ends. `faults` collects what a sound page never causes:
 * script errors, console errors, dialogs, and requests to another origin (which are stopped).
 */
export const openPage = async (browser: Browser, url: string, options: BrowserContextOptions = {}) => {
  const context = await browser.newContext(options);
  onTestFinished(() => context.close());
  const faults: string[] = [];
  await context.route(
    (target) => target.origin !== new URL(url).origin,
    (route) => {
      faults.push(`request to ${route.request().url()}`);
      return route.abort();
    },
  );
  const page = await context.newPage();
  page.on("pageerror", (error) => faults.push(`script error: ${error.message}`));
  page.on("console", (message) => message.type() === "error" && faults.push(`console: ${message.text()}`));
  page.on("dialog", (dialog) => {
    faults.push(`dialog: ${dialog.message()}`);
    return dialog.dismiss();
  });
  await page.goto(url);
  return { page, faults };
};
