// Drives `corewalk dap` with Microsoft's test client. docs/editors.md says how to run it.
const assert = require("node:assert/strict");
const { spawn } = require("node:child_process");
const path = require("node:path");
const { DebugClient } = require("@vscode/debugadapter-testsupport");

const program = path.resolve(__dirname, "../cases/debugger/squares.bal");

async function main() {
  const adapter = spawn(process.argv[2], ["dap"]);
  const client = new DebugClient("", "", "corewalk");
  client.connect(adapter.stdout, adapter.stdin);
  const stopsAt = (request, reason, line) =>
    Promise.all([client.assertStoppedLocation(reason, { path: program, line }), request()]);
  const thread = { threadId: 1 };

  await client.hitBreakpoint({ program }, { path: program, line: 8 });
  await stopsAt(() => client.continueRequest(thread), "breakpoint", 8);
  assert.equal((await client.evaluateRequest({ expression: "r3" })).body.result, "5");
  await stopsAt(() => client.stepBackRequest(thread), "step", 7);
  await stopsAt(() => client.reverseContinueRequest(thread), "breakpoint", 8);
  const [locals] = (await client.scopesRequest({ frameId: 1 })).body.scopes;
  const [total] = (await client.variablesRequest(locals)).body.variables;
  assert.deepEqual([total.name, total.value], ["TOTAL", "0"]);

  await client.setBreakpointsRequest({ source: { path: program }, breakpoints: [] });
  await client.setFunctionBreakpointsRequest({ breakpoints: [{ name: "SQUARE", condition: "r2 == 3" }] });
  await stopsAt(() => client.continueRequest(thread), "function breakpoint", 17);
  await Promise.all([client.waitForEvent("terminated"), client.continueRequest(thread)]);
  await client.disconnectRequest();
  console.log("the adapter passed");
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
