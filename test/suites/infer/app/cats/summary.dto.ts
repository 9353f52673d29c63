// The dogs have a Summary too.
export class Summary {
  lives: number;
}
