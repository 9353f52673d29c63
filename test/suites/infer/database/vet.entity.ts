import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';

@Entity()
export class Clinic {
  @PrimaryGeneratedColumn()
  id: number;

  @Column()
  city: string;
}

// As in many apps, the last four types promise more than a loaded row holds.
@Entity()
export class Vet {
  @PrimaryGeneratedColumn()
  id: number;

  @Column()
  name: string;

  @Column({ nullable: true })
  title: string;

  @Column({ select: false })
  passwordHash: string;

  @Column('bigint')
  licence: number;

  @ManyToOne(() => Clinic)
  clinic: Clinic;
}
