// Names what the bucket loads lazily, so that the bundler can leave out the rest of the client.
export { DeleteObjectCommand, GetObjectCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
