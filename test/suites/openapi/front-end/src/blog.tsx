import { useQuery } from '@tanstack/react-query';
import { client } from './api.ts';
import { CommentForm } from './comment-form.tsx';

export function Blog() {
  const posts = useQuery({
    queryKey: ['posts'],
    queryFn: ({ signal }) => client.get('/posts', { signal }),
  });

  return (
    <main>
      <h1>Blog</h1>
      {posts.isPending && <p role="status">Loading…</p>}
      {posts.isError && <p role="alert">The posts could not be loaded.</p>}
      {posts.data?.map((post) => (
        <article key={post.id}>
          <h2>{post.title}</h2>
          <p>{post.body}</p>
          <Comments postId={post.id} />
          <CommentForm postId={post.id} />
        </article>
      ))}
    </main>
  );
}

function Comments({ postId }: { postId: number }) {
  const comments = useQuery({
    queryKey: ['comments', postId],
    queryFn: ({ signal }) => client.get('/posts/{postId}/comments', { params: { postId }, signal }),
  });

  if (comments.isError) return <p role="alert">The comments could not be loaded.</p>;
  return (
    <ul aria-label="Comments" aria-live="polite">
      {comments.data?.map((comment) => (
        <li key={comment.id}>{comment.text}</li>
      ))}
    </ul>
  );
}
