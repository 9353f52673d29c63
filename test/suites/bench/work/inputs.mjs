import { createHmac, randomUUID } from 'node:crypto';

export const JWT_SECRET = randomUUID();
export const OTHER_DTOS = 300;

export const times = (length, create) => Array.from({ length }, (_value, index) => create(index));
export const pairs = (length) => times(length, (a) => ({ a, b: 200 }));
export const sums = (length) => pairs(length).map(({ a, b }) => a + b);
export const success = (data) => ({ status: 'success', data });

export const order = (lines) => ({
  reference: 'A-1001',
  customerId: 42,
  currency: 'EUR',
  isGift: false,
  note: 'Leave it at the door',
  address: { street: '1 High Street', city: 'Leeds', postcode: 'LS1 1AA' },
  lines: times(lines, (index) => ({ sku: `SKU-${index}`, quantity: 2, price: 9.5 })),
});

export function bearer(secret = JWT_SECRET) {
  const signed = [
    { alg: 'HS256', typ: 'JWT' },
    { sub: 7, exp: Math.floor(Date.now() / 1000) + 86_400 },
  ]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  const signature = createHmac('sha256', secret).update(signed).digest('base64url');
  return { authorization: `Bearer ${signed}.${signature}` };
}
