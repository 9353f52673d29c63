import { Injectable } from '@nestjs/common';
import { Store } from '../shared/index.js';

export interface Dog {
  id: number;
  tricks: string[];
}

@Injectable()
export class DogsService extends Store<Dog> {
  protected readonly rows: Dog[] = [
    { id: 1, tricks: [] },
    { id: 2, tricks: ['herd'] },
  ];
}
