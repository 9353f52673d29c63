// Loaded before each server under valgrind, which runs it about a hundred times slower. By the real
// clock, a batch would yield and a connection would expire when the machine's load decides.
import { Server } from 'node:http';

const SLOWDOWN = 1000;

const now = performance.now.bind(performance);
performance.now = () => now() / SLOWDOWN;

const { listen } = Server.prototype;
Server.prototype.listen = function (...args) {
  this.keepAliveTimeout *= SLOWDOWN;
  return listen.apply(this, args);
};
