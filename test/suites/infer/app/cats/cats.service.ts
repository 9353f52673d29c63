import { Injectable } from '@nestjs/common';
import { Store } from '../shared/index.js';
import { type Cat, Coat } from './cat.entity.js';

@Injectable()
export class CatsService extends Store<Cat> {
  protected readonly rows: Cat[] = [
    { id: 1, name: 'Tom', coat: Coat.Tabby, bornAt: new Date(0) },
    { id: 2, name: 'Salem', coat: Coat.Black, bornAt: new Date(0), nickname: 'Sal' },
  ];
}
