#!/usr/bin/env node
import { main } from '../dist/cli/main.js';

// Schedulers call earthmover by name.
process.exitCode = await main(['transform', ...process.argv.slice(2)]);
