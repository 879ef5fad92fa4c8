#!/usr/bin/env bash
# Install R with TMB and rstan, unless they are there. jitcdde comes with the test environment.
set -euo pipefail
Rscript -e 'for (name in c("TMB", "rstan", "jsonlite")) loadNamespace(name)' >/dev/null 2>&1 && exit 0
if ! command -v apt-get >/dev/null; then
  echo "Install R with the packages TMB, rstan and jsonlite, and a C++ compiler." >&2
  exit 1
fi
sudo=""
[ "$(id -u)" = 0 ] || sudo=sudo
$sudo apt-get update -qq
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
  r-base-dev r-cran-tmb r-cran-rcppeigen r-cran-rstan r-cran-jsonlite libboost-dev libopenblas0-serial
