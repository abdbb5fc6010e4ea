import { buildInCheckout } from './checkout-build.js';

await buildInCheckout();
