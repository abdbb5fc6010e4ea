import { buildInCheckout } from './checkout-build.js';

buildInCheckout();
