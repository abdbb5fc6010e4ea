import type { Reading } from '../../format.js';
import type { OpenFile } from '../../open-file.js';
import type { Settings } from '../../options.js';
import { open as openText } from '../csv/read.js';

export { decoder } from '../csv/read.js';

/** The sheet arrives as CSV, whatever the options say of text. */
export function open(file: OpenFile, settings: Settings): Promise<Reading> {
  return openText(file, { ...settings, delimiter: ',' }, { bareNumbers: true });
}
