import { SocketAddress } from 'node:net';

const NO_ADDRESS = '0.0.0.0';

/** An address crosses the link as its bytes in base64, or as a star. */
export function decodeAddress(word: string): string {
  const bytes = Buffer.from(word, 'base64');
  if (bytes.length === 4) return bytes.join('.');
  if (bytes.length !== 16) return NO_ADDRESS;
  const groups = bytes.toString('hex').replace(/.{4}(?!$)/g, '$&:');
  const { address } = new SocketAddress({ address: groups, family: 'ipv6' });
  // A parameter cannot start with a colon, so `::1` is written `0::1`, as on other IRCds.
  return address.startsWith(':') ? `0${address}` : address;
}

function bytesOf(part: string): number[] {
  return part.split(':').flatMap((group) => {
    if (group.includes('.')) return group.split('.').map(Number);
    const value = Number.parseInt(group, 16);
    return group ? [value >> 8, value & 0xff] : [];
  });
}

export function encodeAddress(ip: string): string {
  if (ip === NO_ADDRESS) return '*';
  const [head = [], tail] = ip.split('::').map(bytesOf);
  const zeros = tail ? Array<number>(16 - head.length - tail.length).fill(0) : [];
  return Buffer.from([...head, ...zeros, ...(tail ?? [])]).toString('base64');
}
