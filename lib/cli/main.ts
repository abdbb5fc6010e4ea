#!/usr/bin/env node
import { run } from './program.js';

// Writers hear of a closed pipe through their callbacks; unheard, the event would end the process.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

void run(process.argv.slice(2), process).then((status) => (process.exitCode = status));
