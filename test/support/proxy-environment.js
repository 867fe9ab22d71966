import { onTestFinished, vi } from 'vitest';

/** Gives this process just these proxy variables, until the test ends. */
export function useProxies(variables) {
  for (const name of ['http_proxy', 'https_proxy', 'no_proxy']) {
    for (const spelling of [name, name.toUpperCase()]) vi.stubEnv(spelling, variables[spelling]);
  }
  onTestFinished(() => vi.unstubAllEnvs());
}

/** The message and hint of the error that a run ends with. */
export const failureOf = (run) =>
  run.then(
    () => 'The run did not fail.',
    ({ message, hint }) => `${message} Hint: ${hint}`,
  );
