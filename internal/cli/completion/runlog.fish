# Completion for runlog in fish.
function __runlog_offers
    set -l program (commandline -opc)[1]
    for line in (command $program completion fish --line=(commandline -cp | string collect) 2>/dev/null)
        switch $line
            case \tfiles
                __fish_complete_path (commandline -ct | string replace -r -- '^--[^=]*=' '')
            case \tfolders
                __fish_complete_directories (commandline -ct | string replace -r -- '^--[^=]*=' '')
            case '*'
                printf '%s\n' $line
        end
    end
end
complete -c runlog -f -k -a '(__runlog_offers)'
