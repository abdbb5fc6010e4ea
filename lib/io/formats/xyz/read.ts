import type { Reading } from '../../format.js';
import type { OpenFile } from '../../open-file.js';
import type { Settings } from '../../options.js';
import { open as openText } from '../csv/read.js';

export { decoder } from '../csv/read.js';

export function open(file: OpenFile, settings: Settings): Promise<Reading> {
  return openText(file, settings, { xyz: true });
}
