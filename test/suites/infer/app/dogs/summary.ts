export interface Summary {
  walks: string[];
}
