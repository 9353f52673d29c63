import { Injectable } from '@nestjs/common';
import { QuotaService } from '../shared/index.js';
import { CatsService } from './cats.service.js';

@Injectable()
export class AdoptionsService {
  constructor(
    private readonly cats: CatsService,
    private readonly quotas: QuotaService,
  ) {}

  async adopt(id: number, catsAtHome: number) {
    const cat = await this.cats.find(id);
    this.quotas.spend(catsAtHome + 1);
    return cat;
  }
}
