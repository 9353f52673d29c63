import { EntitySchema } from '@mikro-orm/core';

const id = { type: 'number', primary: true };

export const Address = new EntitySchema({
  name: 'Address',
  embeddable: true,
  properties: { city: { type: 'string' }, street: { type: 'string', nullable: true } },
});

export const Team = new EntitySchema({
  name: 'Team',
  tableName: 'teams',
  properties: { id, name: { type: 'string' } },
});

export const Role = new EntitySchema({
  name: 'Role',
  tableName: 'roles',
  properties: { id, users: { kind: 'm:n', entity: () => User, mappedBy: 'roles' } },
});

export const User = new EntitySchema({
  name: 'User',
  tableName: 'users',
  properties: {
    id,
    name: { type: 'string' },
    balance: { type: 'number' },
    secret: { type: 'string', lazy: true },
    settings: { type: 'json' },
    seenAt: { type: 'Date', nullable: true },
    version: { type: 'number', version: true },
    address: { kind: 'embedded', entity: () => Address },
    team: { kind: 'm:1', entity: () => Team, ref: true, nullable: true },
    profile: { kind: '1:1', entity: () => Profile, mappedBy: 'user', nullable: true },
    notes: { kind: '1:m', entity: () => Note, mappedBy: 'owner', orphanRemoval: true },
    roles: {
      kind: 'm:n',
      entity: () => Role,
      owner: true,
      inversedBy: 'users',
      pivotTable: 'users_roles',
    },
  },
});

export const Profile = new EntitySchema({
  name: 'Profile',
  tableName: 'profiles',
  properties: { id, user: { kind: '1:1', entity: () => User, owner: true, inversedBy: 'profile' } },
});

export const Note = new EntitySchema({
  name: 'Note',
  tableName: 'notes',
  properties: {
    id,
    text: { type: 'string' },
    owner: { kind: 'm:1', entity: () => User, inversedBy: 'notes' },
  },
});

export const entities = [Address, Team, Role, User, Profile, Note];

export const SCHEMA = `
  drop table if exists users_roles, profiles, notes, users, roles, teams;
  create table teams (id serial primary key, name text not null);
  create table roles (id serial primary key);
  create table users (
    id serial primary key,
    name text not null,
    balance integer not null,
    secret text not null default 'hash',
    settings jsonb not null default '{"theme": "dark"}',
    seen_at timestamptz,
    version integer not null default 1,
    address_city text not null default 'London',
    address_street text,
    team_id integer references teams default 1
  );
  create table users_roles (
    user_id integer references users on delete cascade,
    role_id integer references roles,
    primary key (user_id, role_id)
  );
  create table profiles (id serial primary key, user_id integer references users on delete cascade);
  create table notes (
    id serial primary key,
    text text not null check (text <> ''),
    owner_id integer not null references users on delete cascade
  );
  alter sequence notes_id_seq restart 10;
`;

export const FIRST_ROWS = `
  delete from users;
  delete from roles;
  delete from teams;
  insert into teams values (1, 'red'), (2, 'blue');
  insert into roles values (1), (2);
  insert into users values (1, 'Ada', 100), (2, 'Bob', 100);
  insert into users_roles values (1, 1);
  insert into notes values (1, 'first', 1), (2, 'second', 2);
`;
