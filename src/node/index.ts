export { FileReader, type FileSpec, FileWriter } from './file.js';
