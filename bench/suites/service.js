// The HTTP service of examples/, under load from this process. The two share the machine's cores.
import { Agent, get } from 'node:http';
import { startService } from '../../test/examples/service.js';
import { seededRandom } from '../harness/data.js';

const CONNECTIONS = 16;
const WARM_UP = { requests: 10_000, seconds: 3 };
const LOAD = { requests: 40_000, seconds: 8 };

function request(url, agent) {
  return new Promise((resolve, reject) => {
    const asked = get(url, { agent, timeout: 5000 }, (response) => {
      if (response.statusCode !== 200) reject(new Error(`${url} gave ${response.statusCode}`));
      response.on('end', resolve).on('error', reject).resume();
    });
    asked.on('timeout', () => asked.destroy(new Error(`${url} timed out`))).on('error', reject);
  });
}

/** Each connection asks again as soon as it has its answer, for a place in the contiguous states. */
async function load(origin, agent, { requests, seconds }) {
  const random = seededRandom(requests);
  const latencies = [];
  const start = performance.now();
  const client = async () => {
    while (latencies.length < requests && performance.now() < start + 1000 * seconds) {
      const sent = performance.now();
      await request(
        `${origin}/place?lon=${-124 + 57 * random()}&lat=${25 + 24 * random()}&k=5`,
        agent,
      );
      latencies.push(performance.now() - sent);
    }
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, client));
  return { elapsed: performance.now() - start, latencies: Float64Array.from(latencies).sort() };
}

export default async function (report) {
  const title = `county and 5 cities, ${CONNECTIONS} connections`;
  if (!report.wants(title)) return;
  const { origin, stop } = await startService(2);
  const agent = new Agent({ keepAlive: true, maxSockets: CONNECTIONS });
  try {
    await load(origin, agent, WARM_UP);
    const { elapsed, latencies } = await load(origin, agent, LOAD);
    const throughput = (1000 * latencies.length) / elapsed;
    report.row({ work: `${title}: throughput`, unit: 'requests/s', value: throughput });
    for (const percent of [50, 99]) {
      const value = latencies[Math.floor((latencies.length * percent) / 100)];
      report.row({ work: `${title}: p${percent} latency`, unit: 'ms', value });
    }
  } finally {
    agent.destroy();
    await stop();
  }
}
