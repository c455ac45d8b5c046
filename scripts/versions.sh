# SPDX-License-Identifier: GPL-2.0-or-later
# Package versions that grow with the project's history. Sourced after common.sh.
# shellcheck shell=bash

project_git() {
	# Under sudo the checkout belongs to someone else.
	git -c safe.directory="$(realpath "$TOP")" --no-optional-locks -C "$TOP" "$@" 2>/dev/null
}

# last_change PATH...: when these last changed, in seconds. That is their last
# commit, or with uncommitted changes or no history, their newest file.
last_change() {
	local changes
	if [[ -e $TOP/.git ]] && changes=$(project_git status --porcelain -- "$@") &&
		[[ -z $changes ]]; then
		project_git log -1 --format=%ct -- "$@"
	else
		(cd "$TOP" && find "$@" \( -name .git -o -name build -o -name dist \) -prune -o \
			-type f -printf '%Ts\n') | sort -n | tail -n 1
	fi
}

timestamp() {
	date -u -d "@$1" +%Y%m%d%H%M%S
}

# prepend_changelog SOURCE VERSION SECONDS TEXT: a new top entry in debian/changelog.
prepend_changelog() {
	{
		printf '%s (%s) %s; urgency=medium\n\n  * %s\n\n -- %s  %s\n\n' "$1" "$2" \
			"$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)" "$4" \
			"$(sed -n 's/^Maintainer: //p' "$TOP/debian/control")" "$(date -uR -d "@$3")"
		cat debian/changelog
	} >debian/changelog.new
	mv debian/changelog.new debian/changelog
}
