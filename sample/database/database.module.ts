import { Module } from '@nestjs/common';
import { Database, database } from './database.js';

@Module({ providers: [{ provide: Database, useValue: database }], exports: [Database] })
export class DatabaseModule {}
