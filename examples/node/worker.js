// Creates a job, evaluates its candidates and prints the front, using only the proto files.
//   npm ci && node worker.js 127.0.0.1:50551
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const problem = {
  name: "tin can",
  variables: [
    { name: "radius", min: 2, max: 6, step: 0.5 },
    { name: "height", min: 5, max: 15 },
  ],
  objectives: [
    { name: "metal", goal: "minimize" },
    { name: "volume", goal: "maximize" },
  ],
};

async function simulate({ radius, height }) {
  return {
    metal: 2 * Math.PI * radius * (radius + height),
    volume: Math.PI * radius * radius * height,
  };
}

const definition = protoLoader.loadSync("physarum/v1/optimizer.proto", {
  includeDirs: [fileURLToPath(new URL("../../proto", import.meta.url))],
  longs: Number, // Use String if a variable can pass 2^53.
  enums: String,
  arrays: true,
  oneofs: true,
});
const { Optimizer } = grpc.loadPackageDefinition(definition).physarum.v1;
const client = new Optimizer(process.argv[2] ?? "127.0.0.1:50551", grpc.credentials.createInsecure(), {
  "grpc.enable_http_proxy": 0,
});
const plain = (value) => value[value.kind];

const { job } = await promisify(client.createJob).call(client, {
  problemText: JSON.stringify(problem),
});

const stream = client.evaluate();
stream.write({ join: { jobId: job.id, capacity: 4 } });
// Any message renews the leases, so a slow simulation keeps its candidate.
const renewal = setInterval(() => stream.write({}), (job.search.leaseSeconds * 1000) / 3);
for await (const { candidates } of stream) {
  for (const { id, variables } of candidates) {
    const cell = Object.entries(variables).map(([name, value]) => [name, plain(value)]);
    simulate(Object.fromEntries(cell))
      .then((outputs) => ({ outputs }), (error) => ({ error: String(error) }))
      .then((answer) => stream.write({ results: [{ candidateId: id, ...answer }] }));
  }
}
clearInterval(renewal);

console.log([...job.columns.variables, ...job.columns.objectives.map(({ name }) => name)].join());
for await (const { kind, added } of client.watchJob({ jobId: job.id })) {
  if (kind !== "UPDATE_KIND_FINAL") continue;
  for (const row of added) console.log([...row.variables.map(plain), ...row.objectives].join());
}
client.close();
