import { selectBackend } from '../../core/backend/backend.js';
import { textFallback } from './fallback/kernels.js';
import type { TextKernel } from './kernel.js';

export const textKernel = (): TextKernel => selectBackend().kernel(textFallback);
