create table "Shelter" (
  id serial primary key,
  name text not null constraint "Shelter_name_key" unique,
  motto text,
  "openedAt" timestamp(3) not null default now(),
  budget decimal not null default 0
);
create table "Keeper" (
  id serial primary key,
  name text not null,
  phone text not null,
  "shelterId" int not null references "Shelter"
);
create table clinic (id serial primary key, city text not null);
create table vet (
  id serial primary key,
  name text not null,
  title text,
  "passwordHash" text not null,
  licence bigint not null,
  "clinicId" int references clinic
);

insert into "Shelter" (name) values ('North');
insert into "Keeper" (name, phone, "shelterId") values ('Ada', '555', 1);
insert into clinic (city) values ('York');
insert into vet (name, title, "passwordHash", licence, "clinicId")
values ('James', null, 'x', 9007199254740993, 1), ('Helen', 'Dr', 'y', 7, null);
