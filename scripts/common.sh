# SPDX-License-Identifier: GPL-2.0-or-later
# Paths and output shared by the build scripts. Sourced, not run.
# shellcheck shell=bash disable=SC2034

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
CACHE=${MPLSX_CACHE:-/var/cache/frr-mplsx}
SOURCES=$CACHE/sources
FRR_SRC=$CACHE/frr/src
FRR_BUILD=$FRR_SRC/build
FRR_ROOT=$CACHE/frr/root
LIBYANG_DEBS=$CACHE/libyang
OLD_FRR=$CACHE/old-frr
ROOTS=$CACHE/roots
BUILD=${MPLSX_BUILD:-$TOP/build}
JOBS=$(nproc)

# A second build of FRR and of ours, beside the first.
if [[ -n ${MPLSX_SANITIZE:-} ]]; then
	FRR_BUILD=$CACHE/frr/sanitized/build
	FRR_ROOT=$CACHE/frr/sanitized/root
	BUILD=$BUILD/sanitized
	SANITIZED_CFLAGS="-O1 -g1 -fno-omit-frame-pointer"
fi

# Debian's Python modules are invisible to any other python3 on PATH.
export PATH=/usr/sbin:/usr/bin:/sbin:/bin:$PATH
export DEBIAN_FRONTEND=noninteractive

say() {
	echo "== $*" >&2
}

die() {
	echo "error: $*" >&2
	exit 1
}

# step TITLE LOG COMMAND...: run a long command quietly, with a sign of life.
step() {
	local title=$1 log=$2 start=$SECONDS told=$SECONDS pid
	shift 2
	say "$title"
	mkdir -p "$(dirname "$log")"
	"$@" >"$log" 2>&1 </dev/null &
	pid=$!
	while kill -0 "$pid" 2>/dev/null; do
		sleep 0.2
		if ((SECONDS - told >= 20)); then
			told=$SECONDS
			echo "   $((SECONDS - start)) s: $(tail -n 1 "$log" | cut -c 1-70)" >&2
		fi
	done
	if ! wait "$pid"; then
		tail -n 40 "$log" >&2
		die "$title failed; the whole log is $log"
	fi
}

# install_packages NAME...: install those that are missing, and upgrade none.
install_packages() {
	local name missing=()
	for name in "$@"; do
		[[ $(dpkg-query -W -f '${db:Status-Status}' "$name" 2>/dev/null) == installed* ]] ||
			missing+=("$name")
	done
	((${#missing[@]})) || return 0
	step "Updating the package lists" "$CACHE/log/apt-update.log" apt-get update
	step "Installing ${#missing[@]} packages" "$CACHE/log/apt-install.log" \
		apt-get install -y --no-install-recommends --no-remove "${missing[@]}"
}

# mirror LABEL: where apt gets the archive with this label.
mirror() {
	# shellcheck disable=SC2016
	apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' "Label: $1" | sed -n 1p
}

# private_apt FOLDER ARGUMENT...: apt-get, with its sources and lists in that folder.
private_apt() {
	apt-get -o Dir::Etc::SourceList="$1/sources.list" -o Dir::Etc::SourceParts=/dev/null \
		-o Dir::State::Lists="$1/lists" -o Dir::Cache="$1/cache" "${@:2}"
}

# private_apt_update FOLDER deb|deb-src SUITE: point it at a suite on this machine's mirrors.
private_apt_update() {
	local main security kind="$2 [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]"
	[[ -n $(mirror Debian) ]] || apt-get update
	main=$(mirror Debian)
	security=$(mirror Debian-Security)
	[[ -n $main ]] || die "apt knows no Debian mirror"

	mkdir -p "$1"/{lists/partial,cache}
	{
		echo "$kind $main $3 main"
		[[ -z $security ]] || echo "$kind $security $3-security main"
	} >"$1/sources.list"
	private_apt "$1" update --error-on=any
}

# release: 12 or 13, or nothing on another system.
release() {
	sed -n 's/^VERSION_CODENAME=bookworm$/12/p; s/^VERSION_CODENAME=trixie$/13/p' /etc/os-release
}

# project_files: this project's own files, relative to $TOP. Works without git too.
project_files() {
	rsync -rln --out-format=%n --exclude=/.git --exclude-from="$TOP/.gitignore" \
		"$TOP/" "$CACHE/nowhere" | grep -v '/$'
}
