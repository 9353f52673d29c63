import { OutgoingMessage, ServerResponse } from 'node:http';
import {
  headerTable,
  isHeaderTableKey,
  SENT_HEAD,
} from '../../../lib/batch/internals/header-table.js';

describe("a response of Node's", () => {
  const newResponse = () => new ServerResponse({ method: 'GET' });

  it('sets headers in a table that we can stand in for', () => {
    const response = newResponse();
    const headers = new Map();
    response[Reflect.ownKeys(response).find(isHeaderTableKey)] = headerTable(headers);
    OutgoingMessage.prototype.setHeader.call(response, 'X-Name', 'value');
    expect([...headers]).toEqual([['X-Name', 'value']]);
  });

  it('takes no header once its head is set', () => {
    const response = Object.assign(newResponse(), { [SENT_HEAD]: 'sent' });
    expect(() => response.setHeader('x-name', 'value')).toThrow('Cannot set headers');
  });
});
