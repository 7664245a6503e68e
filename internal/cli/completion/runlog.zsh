#compdef runlog
# Completion for runlog in zsh.
_runlog() {
	local line
	local -a offers
	for line in ${(f)"$(${(Q)words[1]} completion zsh --line="${(j: :)words[1,CURRENT]}" 2>/dev/null)"}; do
		case $line in
		$'\tfiles') compset -P '--*='; _files; return ;;
		$'\tfolders') compset -P '--*='; _files -/; return ;;
		*) offers+=("$line") ;;
		esac
	done
	_describe -V runlog offers
}
if [[ $funcstack[1] == _runlog ]]; then _runlog "$@"; else compdef _runlog runlog; fi
