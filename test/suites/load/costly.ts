import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { Controller, Get } from '@nestjs/common';
import { Action, ActionContext, ActionDispatcher, ActionService, SkipJsend } from 'nestjs-jsend';

let started = 0;

@ActionService('Costly')
export class CostlyService {
  constructor(private readonly dispatcher: ActionDispatcher) {}

  @Action() async fiveMegabytes() {
    started++;
    await nextTurn();
    return 'x'.repeat(5e6);
  }
  @Action() compute() {
    const end = performance.now() + 30;
    while (performance.now() < end);
  }
  @Action() async pause() {
    await sleep(50);
  }
  @Action() async recurse(@ActionContext() request) {
    const [item] = await this.dispatcher.handleRequests(request, [
      { service: 'Costly', action: 'recurse' },
    ]);
    return item;
  }
}

@Controller()
@SkipJsend()
export class CostsController {
  private readonly delay = monitorEventLoopDelay({ resolution: 1 });

  @Get('costs') costs() {
    return { started, peakRss: process.resourceUsage().maxRSS * 1024 };
  }
  // Both routes sleep, since the monitor records a delay only between two of its ticks.
  @Get('loop/watch') async watch() {
    this.delay.reset();
    this.delay.enable();
    await sleep(10);
    return {};
  }
  @Get('loop/longest-delay') async longestDelay() {
    await sleep(10);
    this.delay.disable();
    return this.delay.max / 1e6;
  }
}
