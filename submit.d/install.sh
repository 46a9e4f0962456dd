# shellcheck shell=bash disable=SC2154
# Part of submit.sh: keeps releases side by side in MYWORKDIR/releases, with the links current and previous.

# shellcheck source=submit.d/contents.sh
source "$release/submit.d/contents.sh"

KEPT_RELEASES=5

install_release() {
  [[ $workdir -ef $release ]] && fail 2 "--install needs MYWORKDIR: the folder to install into, other than the release's own."
  [[ $workdir == *\\* ]] && fail 2 "Node loads no program from a path with a backslash: $workdir. Choose another MYWORKDIR."
  find_node
  name_release
  lock_releases
  [[ -d $workdir/releases/$release_id ]] || copy_release
  touch "$workdir/releases/$release_id"
  make_current "releases/$release_id"
  if [[ -f $workdir/submit.sh && ! -L $workdir/submit.sh ]]; then
    cp -p --backup=numbered "$workdir/submit.sh" "$workdir/submit.sh.replaced"
    say 40 "The submit.sh that was in $workdir is kept as submit.sh.replaced."
  fi
  switch_link submit.sh current/submit.sh
  prune_releases
}

roll_back() {
  [[ -d $workdir/previous ]] || fail 2 "$workdir has no previous release to go back to. Check MYWORKDIR."
  lock_releases
  make_current "$(readlink "$workdir/previous")"
}

# Not the lock of runs: an installation neither waits for a run nor holds one up.
lock_releases() {
  { mkdir -p "$workdir/releases" && exec 9>>"$workdir/releases/.lock" && flock 9; } 2>/dev/null ||
    fail 4 "$workdir cannot be written. Set MYWORKDIR to a folder that this user may write."
}

copy_release() {
  local partial=$workdir/releases/.partial cause
  rm -rf "$partial"
  if ! cause=$({ mkdir "$partial" && pack_release | tar -xm -C "$partial" && touch "$partial/.in-use"; } 2>&1); then
    rm -rf "$partial"
    fail 4 "The release cannot be copied to $workdir (${cause%%$'\n'*}). Check the space there."
  fi
  # A build for another processor or C library must not replace one that works.
  if ! cause=$(cd "$partial" && "$node" -e '
    try { require("@duckdb/node-bindings"); } catch (error) { console.log(error.message); process.exitCode = 1; }'); then
    rm -rf "$partial"
    fail 2 "The release does not run on $HOSTNAME (${cause%%$'\n'*}). Build it on the same kind of machine."
  fi
  mv -T "$partial" "$workdir/releases/$release_id" || fail 4 "$workdir/releases cannot be written. Check the space there."
}

make_current() {
  local before
  before=$(readlink "$workdir/current")
  [[ $before == "$1" ]] && return
  switch_link current "$1"
  [[ $before ]] && switch_link previous "$before"
  say 30 "$workdir/current is now $1${before:+; it was $before}."
}

# A rename replaces the link in one step, where ln -f may leave a moment without one.
switch_link() {
  { ln -sfn "$2" "$workdir/releases/.link" && mv -T "$workdir/releases/.link" "$workdir/$1"; } 2>/dev/null ||
    fail 4 "$workdir/$1 cannot be made a link. Move what is there, and check the space."
}

prune_releases() {
  local folder other newer
  for folder in "$workdir"/releases/*; do
    [[ -e $folder/.in-use && ! $folder -ef $workdir/current && ! $folder -ef $workdir/previous ]] || continue
    newer=0
    for other in "$workdir"/releases/*; do [[ $other -nt $folder ]] && newer=$((newer + 1)); done
    ((newer >= KEPT_RELEASES)) && flock -n "$folder/.in-use" rm -rf "$folder"
  done
  return 0
}
