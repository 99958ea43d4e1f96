// A real "perigee up" on loopback, fed with one packet of 500 noisy sine waves ten times a second.
/* global clearInterval, fetch, performance, setInterval */
import { Buffer } from "node:buffer";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const hertz = 10;
export const names = Array.from({ length: 500 }, (_, i) => `P${String(i).padStart(3, "0")}`);

const type = (unit) => `<FloatParameterType name="${unit}"><UnitSet><Unit>${unit}</Unit></UnitSet><FloatDataEncoding sizeInBits="32"/>
<DefaultAlarm><StaticAlarmRanges><WarningRange minInclusive="10" maxInclusive="40"/></StaticAlarmRanges></DefaultAlarm></FloatParameterType>`;

const database = `<SpaceSystem name="Bench"><TelemetryMetaData>
<ParameterTypeSet>${type("V")}${type("degC")}<BinaryParameterType name="Header"><BinaryDataEncoding>
<SizeInBits><FixedValue>48</FixedValue></SizeInBits></BinaryDataEncoding></BinaryParameterType></ParameterTypeSet>
<ParameterSet><Parameter name="HEADER" parameterTypeRef="Header"/>
${names.map((name, i) => `<Parameter name="${name}" parameterTypeRef="${i % 3 === 2 ? "degC" : "V"}"/>`).join("\n")}</ParameterSet>
<ContainerSet><SequenceContainer name="All"><EntryList>
${["HEADER", ...names].map((name) => `<ParameterRefEntry parameterRef="${name}"/>`).join("\n")}
</EntryList></SequenceContainer></ContainerSet></TelemetryMetaData></SpaceSystem>`;

function packet(count) {
  const bytes = Buffer.alloc(6 + 4 * names.length);
  bytes.writeUInt16BE(1, 0);
  bytes.writeUInt16BE(0xc000 | (count & 0x3fff), 2);
  bytes.writeUInt16BE(bytes.length - 7, 4);
  names.forEach((_, i) => bytes.writeFloatBE(25 + 8 * Math.sin(count / (40 + (i % 50)) + i) + Math.random(), 6 + 4 * i));
  return bytes;
}

async function listen(onConnection) {
  const server = createServer(onConnection).listen(0, "127.0.0.1");
  await once(server, "listening");
  return server;
}

function feed(socket) {
  const start = performance.now();
  let sent = 0;
  const timer = setInterval(() => {
    while (sent < ((performance.now() - start) * hertz) / 1000) socket.write(packet(sent++));
  }, 10);
  socket.on("error", () => socket.destroy()).on("close", () => clearInterval(timer));
  socket.setNoDelay().resume();
}

/** Runs a function with the address of a Perigee under load, and then stops it. */
export async function withLoad(binary, run) {
  const folder = await mkdtemp(join(tmpdir(), "perigee-bench-"));
  const [station, free] = await Promise.all([listen(feed), listen()]);
  const address = `127.0.0.1:${free.address().port}`;
  await once(free.close(), "close");
  const mission = { spacecraft: [{ name: "bench", database: "bench.xml", time: "receive", links: [{ name: "egse", tcp_client: `127.0.0.1:${station.address().port}` }] }] };
  await writeFile(join(folder, "bench.xml"), database);
  await writeFile(join(folder, "mission.yaml"), JSON.stringify(mission));

  const perigee = spawn(binary, ["up", join(folder, "mission.yaml"), "--listen", address, "--data", join(folder, "data")], { stdio: ["ignore", "ignore", "pipe"] });
  let [log, running] = ["", true];
  perigee.stderr.on("data", (text) => (log = (log + text).slice(-4000)));
  perigee.on("error", (error) => (log += `${error.message}; run "make build" first`));
  const ended = new Promise((resolve) => perigee.on("close", resolve)).then(() => (running = false));
  try {
    for (const deadline = Date.now() + 60_000; !(await hasValues(address)); await sleep(200)) {
      if (!running || Date.now() > deadline) throw new Error(`perigee gives no values:\n${log}`);
    }
    return await run(`http://${address}`);
  } finally {
    perigee.kill();
    await ended;
    station.close();
    await rm(folder, { recursive: true, force: true });
  }
}

async function hasValues(address) {
  const answer = await fetch(`http://${address}/api/v1/spacecraft/bench/values?parameter=${names[0]}`).then((response) => response.json(), () => ({}));
  return answer.values?.length > 0;
}
