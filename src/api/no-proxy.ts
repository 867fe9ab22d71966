import { BlockList, isIP } from 'node:net';

/** Whether a `NO_PROXY` list covers the URL. Names are never resolved, so blocks match only addresses. */
export function isExempt(list: string, url: URL): boolean {
  const host = bareHost(url.hostname);
  const port = Number(url.port) || (url.protocol === 'https:' ? 443 : 80);
  return list
    .toLowerCase()
    .split(/[\s,]+/)
    .some((entry) => {
      // The last group of a bare IPv6 address is no port.
      const [, pattern = entry, onlyPort] = /^([^:]*|.*[\]/]\d*):(\d+)$/.exec(entry) ?? [];
      return (!onlyPort || Number(onlyPort) === port) && matches(bareHost(pattern), host);
    });
}

function bareHost(host: string): string {
  return host.replace(/[[\]]|\.$/g, '');
}

function matches(pattern: string, host: string): boolean {
  if (pattern === '*') return true;
  if (isIP(host)) return isInBlock(pattern, host);
  const domain = pattern.replace(/^\*?\./, '');
  return domain !== '' && (host === domain || host.endsWith(`.${domain}`));
}

/** A single address is a block of one. */
function isInBlock(pattern: string, address: string): boolean {
  const version = isIP(address);
  const [family, allBits] = version === 6 ? (['ipv6', 128] as const) : (['ipv4', 32] as const);
  const [, network = '', bits = allBits] = /^([\da-f.:]+)(?:\/(\d+))?$/.exec(pattern) ?? [];
  if (isIP(network) !== version || Number(bits) > allBits) return false;
  const block = new BlockList();
  block.addSubnet(network, Number(bits), family);
  return block.check(address, family);
}
