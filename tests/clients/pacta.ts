// The binary in $PACTA, serving a database of its own on the loopback interface.

import assert from "node:assert/strict";
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";

const BINARY = process.env.PACTA ?? assert.fail("set PACTA to the path of the binary");
const CONTRACT = `
pacta: 1
currency: EUR
parties: [customer, painter]
by: painter
for: customer
activities: [{id: prime}, {id: paint, price: 1800.00}]
`;

export interface Event {
  version: number;
  kind: string;
}

export class Pacta {
  private readonly folder = mkdtempSync(join(tmpdir(), "pacta-clients-"));
  private server?: ChildProcess;
  private address = "127.0.0.1:0";
  private readonly database = ["--database", `sqlite://${join(this.folder, "pacta.db")}`];
  private readonly operator = this.run("token", "--operator");
  readonly painter = this.token("painter");

  get url(): string {
    return `http://${this.address}/graphql`;
  }

  token(org: string): string {
    return this.run("token", org);
  }

  /** A later start takes the same port. */
  async start(): Promise<void> {
    const options = ["serve", "--json", "--listen", this.address, "--allow-private-webhooks", ...this.database];
    const server = spawn(BINARY, options, { stdio: ["ignore", "pipe", "inherit"] });
    this.server = server;
    const [line] = (await once(createInterface(server.stdout), "line")) as [string];
    this.address = new URL((JSON.parse(line) as { url: string }).url).host;
  }

  async stop(): Promise<void> {
    if (this.server?.kill()) await once(this.server, "exit");
  }

  async remove(): Promise<void> {
    await this.stop();
    rmSync(this.folder, { recursive: true });
  }

  /** The value of a document's one root field. */
  async ask<Answer>(query: string, token: string = this.painter): Promise<Answer> {
    const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
    const response = await fetch(this.url, { method: "POST", headers, body: JSON.stringify({ query }) });
    const { data, errors } = (await response.json()) as { data: Record<string, Answer>; errors?: unknown };
    assert.equal(errors, undefined);
    return Object.values(data)[0] ?? assert.fail(`no answer to ${query}`);
  }

  async createContract(): Promise<string> {
    const input = `{signed: true, definition: ${JSON.stringify(CONTRACT)}}`;
    const query = `mutation { createContract(input: ${input}) { contract { id } } }`;
    return (await this.ask<{ contract: { id: string } }>(query, this.operator)).contract.id;
  }

  async report(contract: string, activity: string): Promise<void> {
    const input = `{contract: "${contract}", activity: "${activity}"}`;
    const payload = await this.ask(`mutation { reportActivity(input: ${input}) { userErrors { message } } }`);
    assert.deepEqual(payload, { userErrors: [] });
  }

  async events(contract: string): Promise<Event[]> {
    const query = `{ contract(id: "${contract}") { events { nodes { version kind } } } }`;
    return (await this.ask<{ events: { nodes: Event[] } }>(query)).events.nodes;
  }

  private run(...command: string[]): string {
    return execFileSync(BINARY, [...command, ...this.database], { encoding: "utf8" }).trim();
  }
}
