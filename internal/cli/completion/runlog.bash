# Completion for runlog in bash.
_runlog() {
	local rest
	COMPREPLY=()
	while IFS= read -r rest; do
		case $rest in
		$'\tfiles') compopt -o default ;;
		$'\tfolders') compopt -o dirnames ;;
		*) COMPREPLY+=("$2$rest") ;;
		esac
	done < <("$1" completion bash --line="${COMP_LINE:0:COMP_POINT}" 2>/dev/null)
}
complete -F _runlog runlog
