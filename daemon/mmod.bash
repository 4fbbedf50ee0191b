# Bash completion for mmod. The options come from its --help, so they cannot fall behind.
# shellcheck shell=bash

_mmod() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} help
    help=$("$1" --help 2>/dev/null)
    if [[ $previous == --* && $help == *"$previous DIR"* ]]; then
        compopt -o dirnames
    elif [[ $previous == --* && $help == *"$previous FILE"* ]]; then
        compopt -o default
    elif [[ $previous != --* || $current == -* ]]; then
        mapfile -t COMPREPLY < <(
            compgen -W "$(sed -nE 's/^ +(-., )?(--[a-z-]+).*/\2/p' <<<"$help")" -- "$current"
        )
    fi
}

complete -F _mmod mmod
