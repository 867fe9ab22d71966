import { generate } from 'selfsigned';

const pems = await generate([{ name: 'commonName', value: 'lightbeam test' }], {
  keyType: 'ec',
  algorithm: 'sha256',
  extensions: [
    { name: 'basicConstraints', cA: true },
    { name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] },
  ],
});

/** Signed by itself, for 127.0.0.1. */
export const tls = { key: pems.private, cert: pems.cert };
