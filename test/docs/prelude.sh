# Comes before each shell block of the docs. It stands in for npm and npx, so that a block works in a scratch folder,
# fetches nothing and takes no fixed port.
set -o errexit -o pipefail -o allexport

# Variables last from one block to the next, as they do in a terminal.
if [ -f .variables ]; then source .variables; fi
trap 'export -p > "$HOME/.variables"' EXIT

graphpush() {
  case "$1" in
    dev) set -- "$@" --port 0 ;;
    tail) set -- "$@" --no-follow ;;
  esac
  node "$HOME/node_modules/graphpush/dist/cli/bin.js" "$@"
}

npx() {
  case "$1" in
    graphpush | node) "$@" ;;
    *) cannot_run npx "$@" ;;
  esac
}

npm() {
  case "$1" in
    ci) ;; # The tests would not be running without it.
    start) graphpush dev "${@:3}" ;;
    *) cannot_run npm "$@" ;;
  esac
}

curl() {
  command curl --silent --show-error --fail-with-body "$@" && echo
}

cannot_run() {
  echo "The docs' tests cannot run \"$*\". Mark its block with <!-- not run: the reason -->." >&2
  return 1
}
