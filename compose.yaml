# LocalStack for "npm run localstack". See docs/localstack.md.
services:
  localstack:
    image: localstack/localstack:2026.08.3
    ports:
      - 127.0.0.1:4566:4566
    environment:
      LOCALSTACK_AUTH_TOKEN: ${LOCALSTACK_AUTH_TOKEN:?LocalStack needs the auth token of your account}
      # The functions are arm64, but plain JavaScript.
      LAMBDA_IGNORE_ARCHITECTURE: "1"
    volumes:
      # It runs each function in a container of its own.
      - /var/run/docker.sock:/var/run/docker.sock
