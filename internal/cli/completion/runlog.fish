# Completion for runlog in fish.
function __runlog_offers
    set -l program (commandline -opc)[1]
    set -l flag (commandline -ct | string match -r -- '^--[^=]*=')
    set -l path (commandline -ct | string replace -r -- '^--[^=]*=' '')
    for line in (command $program completion fish --line=(commandline -cp | string collect) 2>/dev/null)
        switch $line
            case \tfiles
                printf '%s\n' "$flag"(__fish_complete_path "$path")
            case \tfolders
                printf '%s\n' "$flag"(__fish_complete_directories "$path")
            case '*'
                printf '%s\n' $line
        end
    end
end
complete -c runlog -f -k -a '(__runlog_offers)'
