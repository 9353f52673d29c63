export interface Comment {
  id: number;
  postId: number;
  text: string;
}
