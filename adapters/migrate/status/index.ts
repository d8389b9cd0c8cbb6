export { routesCommand, statusCommand } from './command';
