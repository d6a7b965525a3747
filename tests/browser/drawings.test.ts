// Chromium's XML parser and Mermaid itself read what `pacta draw` writes.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { test } from "node:test";
import type { Mermaid } from "mermaid";
import { PACTA, startChromium } from "./programs.ts";

declare const mermaid: Mermaid;

const TITLE = '<b>"x"</b> &lt; ]; `a` %% direction LR';

const CONTRACT = {
  pacta: 1,
  id: "job",
  title: TITLE,
  currency: "EUR",
  parties: { maker: { name: TITLE }, buyer: { name: "end" } },
  by: "maker",
  for: "buyer",
  start: { sequence: ["end", { first: ["a", { all: ["b", "c"] }] }] },
  activities: [{ id: "end", title: TITLE, price: 5, payments: [{ at: "success" }] }, { id: "a" }, { id: "b" }, { id: "c" }],
};
const SCENARIO = { contract: CONTRACT, steps: [{ report: { activity: "end", evidence: { note: TITLE } } }, { abort: "a" }] };

void test("markup stays text once a picture is rendered", async (context) => {
  const folder = mkdtempSync(path.join(tmpdir(), "pacta-"));
  context.after(() => {
    rmSync(folder, { recursive: true });
  });
  const browser = await startChromium();
  context.after(() => browser.close());
  const page = await browser.newPage();
  await page.addScriptTag({ path: path.join(import.meta.dirname, "node_modules/mermaid/dist/mermaid.min.js") });

  const cases = [...["composition", "conversation", "trees", "money"].map((picture) => [SCENARIO, picture] as const), [CONTRACT, "conversation"] as const];
  for (const [content, picture] of cases) {
    const file = path.join(folder, "file.json");
    writeFileSync(file, JSON.stringify(content));
    const draw = (format: string): string => execFileSync(PACTA, ["draw", file, "--picture", picture, "--format", format], { encoding: "utf8" });
    const rendered = await page.evaluate(
      async ({ svg, text }) => {
        const chart = new DOMParser().parseFromString((await mermaid.render("chart", text)).svg, "text/html");
        return [new DOMParser().parseFromString(svg, "image/svg+xml"), chart].map((parsed) => ({
          text: parsed.documentElement.textContent,
          strays: parsed.querySelectorAll("b, parsererror").length,
        }));
      },
      { svg: draw("svg"), text: draw("mermaid") },
    );
    for (const { text, strays } of rendered) {
      assert.ok(text.includes(TITLE), `${picture}: ${text.slice(-400)}`);
      assert.equal(strays, 0, picture);
    }
  }
});
