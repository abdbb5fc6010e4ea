// Builds the addon: with CMake if it is installed, and with node-gyp if not or if given --gyp.
import { build, buildWithGyp } from './toolchain.js';

if (process.argv.includes('--gyp')) buildWithGyp();
else build();
