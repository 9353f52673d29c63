export class Page<T> {
  items: T[];
  total: number;
  next: string | null;
}
