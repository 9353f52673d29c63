export const PAGE_SIZE = 10;

/** In the OpenAPI document, `Page<BlogPost>` is the schema `BlogPostPage`. */
export interface Page<Item> {
  items: Item[];
  page: number;
  hasMore: boolean;
}
