export enum Coat {
  Black = 'black',
  Tabby = 'tabby',
}

export class Cat {
  id: number;
  name: string;
  coat: Coat;
  bornAt: Date;
  nickname?: string;
}
