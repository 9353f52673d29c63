import { Injectable } from '@nestjs/common';
import { Fail } from 'nestjs-jsend';

export interface Quota {
  limit: number;
  resetsAt: Date;
}

@Fail({ code: 'QUOTA_EXCEEDED', statusCode: 429 })
export class QuotaExceeded extends Error {
  constructor(readonly data: Quota) {
    super('The quota is used up.');
  }
}

@Injectable()
export class QuotaService {
  spend(amount: number): void {
    assertWithin({ limit: 2, resetsAt: new Date(0) }, amount);
  }
}

function assertWithin(quota: Quota, amount: number): void {
  if (amount > quota.limit) throw new QuotaExceeded(quota);
}
