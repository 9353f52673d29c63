export interface BlogPost {
  id: number;
  title: string;
  body: string;
  tags: string[];
  locked: boolean;
  createdAt: Date;
}
