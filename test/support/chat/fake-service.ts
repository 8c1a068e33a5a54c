import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';

/** What the fakes of Telegram and Slack share: a web server on loopback, and a record of the rules that were broken. */
export class FakeService {
  /** The test fails unless this is empty at its end. */
  violations = [];
  calls = [];
  /** By method: answers that replace the next real ones. Each is `[status, body, headers]`, or `'lose'`. */
  mishaps = {};
  server = createServer((request, response) => void this.serve(request, response));

  constructor(clock) {
    this.clock = clock;
  }

  async start() {
    await this.listen(0);
    this.port = this.server.address().port;
    this.url = `http://127.0.0.1:${this.port}`;
    onTestFinished(async () => {
      await this.stop();
      expect(this.violations).toEqual([]);
    });
    return this;
  }

  async listen(port = this.port) {
    await once(this.server.listen(port, '127.0.0.1'), 'listening');
  }

  async stop() {
    const closed = new Promise((resolve) => this.server.close(resolve));
    this.server.closeAllConnections();
    await closed;
  }

  require(holds, rule) {
    if (!holds) this.violations.push(rule);
  }

  /** Whether one more post now would be more than `count` in `seconds`. */
  exceeds(posts, count, seconds) {
    return posts.filter(({ at }) => this.clock.now() - at < seconds * 1000 - 5).length >= count;
  }

  async serve(request, response) {
    const method = request.url.split('/').at(-1);
    const raw = await text(request).catch(() => undefined);
    if (raw === undefined) return;
    this.calls.push(method);
    const mishap = this.mishaps[method]?.shift();
    const [status, body, headers] = Array.isArray(mishap) ? mishap : await this.answer(method, raw, request, response);
    if (mishap === 'lose') response.destroy();
    else response.writeHead(status, headers).end(typeof body === 'string' ? body : JSON.stringify(body));
  }
}
