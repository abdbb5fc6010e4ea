#!/usr/bin/env node
import { Command, CommanderError, InvalidArgumentError } from 'commander';
import { getBackend } from '../index.js';
import { parseDecimal } from '../io/csv.js';
import { search } from './search.js';

function number(text: string): number {
  const value = parseDecimal(text);
  if (Number.isNaN(value)) throw new InvalidArgumentError('Expected a number.');
  return value;
}

const program = new Command('orthant').description('Spatial search on data files').exitOverride();

function searchCommand(name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('<data>', 'a CSV file of points')
    .option('--lon <degrees>', 'the longitude of one query', number)
    .option('--lat <degrees>', 'its latitude', number)
    .option('--at <x,y[,z]>', 'one Cartesian query', (text) => text.split(',').map(number))
    .option('--queries <file>', 'a CSV file of queries')
    .action(search);
}

searchCommand('nearest', 'find the nearest points to each query')
  .option('-k <count>', 'how many to find', number, 1)
  .option('--max-distance <distance>', 'leave out farther points', number);
searchCommand('within', 'find all points within a radius of each query').requiredOption(
  '--radius <distance>',
  'in metres on geographic data',
  number,
);
program
  .command('backend')
  .description('show which kernels are in use')
  .action(() => {
    const { name, reason } = getBackend();
    console.log(reason === undefined ? name : `${name} (${reason})`);
  });

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    console.error(`error: ${(error as Error).message}`);
    process.exitCode = 1;
  }
}
