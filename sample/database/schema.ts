export const SCHEMA = `
  create table posts (
    id serial primary key,
    title text not null unique,
    body text not null,
    tags text[] not null default '{}',
    locked boolean not null default false,
    "createdAt" timestamptz not null default now()
  );
  create table comments (
    id serial primary key,
    "postId" integer not null references posts on delete cascade,
    text text not null
  );
  insert into posts (title, body, locked) values
    ('Hello', 'Every response has one shape.', false),
    ('House rules', 'Comments are closed.', true);
`;
