// The demo's house, taken to its end by clicking. Each step builds on the one before.
import assert from "node:assert/strict";
import { test } from "node:test";
import { startChromium, startDemo } from "./programs.ts";
import { Visitor } from "./visitor.ts";

type SignIn = (org: string) => Promise<Visitor>;
type Cast = Record<"owner" | "builder" | "painter", Visitor>;

async function atHouse(visitor: Visitor, activity?: string): Promise<Visitor> {
  await visitor.menu("Contracts");
  await visitor.follow("Family house on plot 12");
  if (activity !== undefined) await visitor.openActivity(activity);
  return visitor;
}

async function give(visitor: Visitor, activity: string, ...command: Parameters<Visitor["give"]>): Promise<void> {
  await (await atHouse(visitor, activity)).give(...command);
}

async function readEveryPage({ builder }: Cast): Promise<void> {
  for (const name of ["Inbox", "Contracts", "Money", "Payments", "Bank statements", "API"]) {
    await builder.menu(name);
    await builder.inspect(name.toLowerCase().replaceAll(" ", "-"));
  }
  await atHouse(builder);
  const tabs = builder.page.getByRole("navigation", { name: "Contract", exact: true }).getByRole("link");
  for (const name of await tabs.allInnerTexts()) {
    await tabs.getByText(name, { exact: true }).click();
    await builder.page.waitForLoadState();
    await builder.inspect(`contract-${name.toLowerCase().replaceAll(" ", "-")}`);
  }
  await (await atHouse(builder)).follow("Timeline");
  await builder.follow(/View as of then/);
  await builder.sees("You are looking back");
  await builder.inspect("looking-back");
}

async function finishRoofAndWiring(signIn: SignIn): Promise<void> {
  const trades = [
    ["roofer", [["roof", "Report work", { Percent: "100" }]]],
    ["workshop", [["bench-test", "Have it redone", {}], ["bench-test", "Report work", { Faults: "0" }]]],
    ["electrician", [["connect", "Report work", {}]]],
  ] as const;
  for (const [org, commands] of trades) {
    const trade = await signIn(org);
    for (const [activity, command, entries] of commands) await give(trade, activity, command, entries);
    await trade.page.close();
  }
}

async function failAndRedo({ owner, painter }: Cast): Promise<void> {
  const card = (state: string): Promise<void> => owner.page.getByRole("link", { name: `Paint the rooms, ${state}` }).waitFor();
  await atHouse(owner);
  await card("Ready");
  await owner.page.evaluate("window.notReloaded = true");

  await (await atHouse(painter, "paint")).inspect("activity-ready");
  await painter.give("Report work", { Coats: "1", Smudges: false, Note: "<img src=x> one coat" });
  await painter.sees("<img src=x> one coat");
  await painter.inspect("activity-failed");
  await card("Failed");
  assert.equal(await owner.page.evaluate("window.notReloaded"), true);

  await painter.give("Have it redone");
  await painter.give("Report work", { Coats: "2", Smudges: false });
  await painter.sees("Attempt 2");
  await card("Done");
}

async function amend({ builder, painter }: Cast): Promise<void> {
  await (await atHouse(painter)).follow("Amendments");
  await painter.page.locator("textarea[name=amendment]").fill("activities: {paint: {price: 8400.00}}");
  await painter.press("Preview the amendment");
  await painter.inspect("amendment-preview");
  await painter.press("Propose the amendment");

  await (await atHouse(builder)).follow("Review amendments");
  await builder.inspect("amendment-review");
  await builder.press("Agree");
  await (await atHouse(builder, "paint")).sees("8,400.00");
}

async function pay({ owner, builder, painter }: Cast): Promise<void> {
  // Work is accepted in order, and the walls are the owner's to accept.
  await give(owner, "walls", "Accept work");
  await give(builder, "paint", "Accept work");
  await builder.send("Record a payment", { Amount: "8400.00", Reference: "PAINT-1" });
  await builder.sees("What will happen");
  await builder.inspect("dry-run");
  await builder.press("Confirm");
  await (await atHouse(painter)).sees(/Paid\s*8,400\.00/);
}

async function close({ owner, builder }: Cast): Promise<void> {
  await give(builder, "handover", "Report work");
  await give(owner, "house", "Accept work");
  await owner.give("Close");
  await owner.give("Record a payment", { Amount: "202500.00", Reference: "FINAL" });
  await (await atHouse(owner)).sees("Closed, not yet settled");
  await owner.sees(/Paid\s*250,000\.00/);
  await owner.inspect("contract-closed");
}

async function settle({ builder }: Cast): Promise<void> {
  await builder.menu("Payments");
  await builder.press("Gather what is due");
  await builder.follow(/EUR from /);
  await builder.inspect("instruction");
}

async function proposeAndSign({ owner, builder }: Cast): Promise<void> {
  const fence = "pacta: 1\nid: fence\ntitle: A fence\ncurrency: EUR\nparties: [owner, builder]\nby: builder\nfor: owner\nprice: 900";
  await builder.menu("Contracts");
  await builder.follow("Propose a contract");
  await builder.page.getByLabel("Contract file").fill(fence);
  await builder.press("Review");
  await builder.inspect("propose");
  await builder.press("Propose it");
  await owner.menu("Contracts");
  await owner.follow("A fence");
  await owner.follow("Review and sign");
  await owner.inspect("sign");
  await owner.press("Sign the contract");
  await owner.sees(/Signed|In force/);
}

void test("the house contract, from a failure to its closure", async (context) => {
  const demo = await startDemo();
  context.after(demo.stop);
  const browser = await startChromium();
  context.after(() => browser.close());
  const findings = new Set<string>();
  const signIn: SignIn = (org) => {
    const party = demo.parties.find((party) => party.org === org) ?? assert.fail(`the demo has no ${org}`);
    return Visitor.signIn(browser, party.link, findings);
  };
  const cast = { owner: await signIn("owner"), builder: await signIn("builder"), painter: await signIn("painter") };

  await context.test("the builder reads every page", () => readEveryPage(cast));
  await context.test("the trades finish the roof and the wiring", () => finishRoofAndWiring(signIn));
  await context.test("the paint fails and is redone, while the owner watches", () => failAndRedo(cast));
  await context.test("painter and builder amend the price", () => amend(cast));
  await context.test("the builder accepts and pays", () => pay(cast));
  await context.test("the owner closes and pays", () => close(cast));
  await context.test("the builder gathers what is due", () => settle(cast));
  await context.test("a new contract is proposed and signed", () => proposeAndSign(cast));
  await context.test("no page had console errors or serious accessibility faults", () => {
    assert.deepEqual([...findings], []);
  });
});
