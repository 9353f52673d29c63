import { useMutation, useQueryClient } from '@tanstack/react-query';
import { fieldErrors } from 'nestjs-jsend/client';
import { useId, useState } from 'react';
import { client } from './api.ts';

export function CommentForm({ postId }: { postId: number }) {
  const id = useId();
  const [text, setText] = useState('');
  const queryClient = useQueryClient();
  const add = useMutation({
    mutationFn: () => client.post('/posts/{postId}/comments', { text }, { params: { postId } }),
    onSuccess: () => {
      setText('');
      return queryClient.invalidateQueries({ queryKey: ['comments', postId] });
    },
  });
  const textErrors = fieldErrors(add.error)?.text;

  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        if (!add.isPending) add.mutate();
      }}
    >
      <label htmlFor={id}>Your comment</label>
      <input
        id={id}
        value={text}
        onChange={(event) => setText(event.target.value)}
        aria-invalid={textErrors !== undefined}
        aria-describedby={textErrors && `${id}-errors`}
      />
      <button aria-disabled={add.isPending}>Send</button>
      {textErrors && (
        <p id={`${id}-errors`} role="alert" className="field-errors">
          {textErrors.join(' ')}
        </p>
      )}
      {add.error && !textErrors && <p role="alert">{explain(add.error)}</p>}
    </form>
  );
}

function explain(error: Error): string {
  if (client.isFail(error, 'POST_LOCKED')) return `Post ${error.data.postId} takes no comments.`;
  return 'The comment could not be sent. Try again.';
}
