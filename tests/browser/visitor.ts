// One party at the portal, with a browser profile of its own.
import path from "node:path";
import axe from "axe-core";
import type { Browser, Page } from "playwright-core";

const DESKTOP = { width: 1200, height: 1000 };
const PHONE = { width: 375, height: 740 };

/** Answers by the label of their field. A boolean picks "Yes" or "No". */
type Entries = Record<string, string | boolean>;

export class Visitor {
  private constructor(
    readonly page: Page,
    private readonly findings: Set<string>,
  ) {}

  /** Whatever is wrong with the pages that it meets is added to `findings`. */
  static async signIn(browser: Browser, link: string, findings: Set<string>): Promise<Visitor> {
    const page = await browser.newPage({ viewport: DESKTOP });
    page.on("console", (message) => {
      if (message.type() === "error") findings.add(`${page.url()}: console: ${message.text()}`);
    });
    page.on("pageerror", (error) => findings.add(`${page.url()}: ${error.message}`));
    page.on("request", (request) => {
      const foreign = request.url().startsWith("http") && new URL(request.url()).origin !== new URL(link).origin;
      if (foreign) findings.add(`${page.url()}: loads ${request.url()}`);
    });
    await page.goto(link);
    return new Visitor(page, findings);
  }

  async menu(name: string): Promise<void> {
    await this.page.getByRole("navigation", { name: "Main" }).getByRole("link", { name, exact: true }).click();
    await this.page.waitForLoadState();
  }

  async follow(name: string | RegExp): Promise<void> {
    await this.page.getByRole("main").getByRole("link", { name, exact: true }).first().click();
    await this.page.waitForLoadState();
  }

  async press(name: string): Promise<void> {
    await this.page.getByRole("button", { name, exact: true }).click();
    await this.page.waitForLoadState();
  }

  async sees(text: string | RegExp): Promise<void> {
    await this.page.getByRole("main").getByText(text).filter({ visible: true }).first().waitFor();
  }

  /** Goes to an activity by its card in the diagram. */
  async openActivity(id: string): Promise<void> {
    await this.page.locator(`svg a[data-activity="${id}"]`).click();
    await this.page.getByRole("heading", { name: "Where it stands" }).waitFor();
  }

  /** On an activity's page, fills in a command's form and sends it. */
  async send(command: string, entries: Entries = {}): Promise<void> {
    const offer = this.page.getByRole("main").getByRole("link", { name: command, exact: true });
    if ((await offer.count()) > 0) await this.follow(command);
    for (const [label, value] of Object.entries(entries)) {
      if (typeof value === "string") await this.page.getByLabel(label).fill(value);
      else await this.page.getByRole("group", { name: label }).getByLabel(value ? "Yes" : "No").check();
    }
    // A command without fields leads straight to its dry run.
    if (!(await this.isAskedToConfirm())) await this.press(command);
  }

  async give(command: string, entries: Entries = {}): Promise<void> {
    await this.send(command, entries);
    if (await this.isAskedToConfirm()) await this.press("Confirm");
    await this.sees(`Recorded: ${command}`);
  }

  /** Checks the page in light at desktop width, and in dark at phone width. SCREENSHOTS names a folder for pictures. */
  async inspect(name: string): Promise<void> {
    // Sent through the debugging protocol, so the page's own policy stays in force.
    await this.page.evaluate(axe.source);
    for (const [colorScheme, viewport] of [["dark", PHONE], ["light", DESKTOP]] as const) {
      await this.page.emulateMedia({ colorScheme });
      await this.page.setViewportSize(viewport);
      const { violations } = await this.page.evaluate<axe.AxeResults>("axe.run({ resultTypes: ['violations'] })");
      for (const { id, nodes } of violations.filter(({ impact }) => impact === "serious" || impact === "critical")) {
        this.findings.add(`${name}, ${colorScheme}: ${id}: ${nodes[0]?.html ?? ""} ${nodes[0]?.failureSummary ?? ""}`);
      }
      if (await this.page.evaluate(() => document.documentElement.scrollWidth > innerWidth)) {
        this.findings.add(`${name}: wider than ${String(viewport.width)} pixels`);
      }
      const folder = process.env.SCREENSHOTS;
      if (folder) await this.page.screenshot({ path: path.join(folder, `${name}.${colorScheme}.png`), fullPage: true });
    }
  }

  private isAskedToConfirm(): Promise<boolean> {
    return this.page.getByRole("button", { name: "Confirm", exact: true }).isVisible();
  }
}
