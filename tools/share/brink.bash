# Bash completion for brink.
# shellcheck shell=bash

_brink_offer_words() { mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$1" -- "$2"); }

# $1 is -f for files, or -d for folders alone.
_brink_offer_paths() {
  compopt -o filenames 2>/dev/null
  mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen "$1" -- "$2")
}

_brink_offer_models() { _brink_offer_words "$("$1" models 2>/dev/null | cut -d ' ' -f 1)" "$2"; }

_brink_flags() {
  local machine='--backend --threads'
  case $1 in
    outcomes | sweep | boundary | optimize) echo "--set $machine --out --figures --overwrite --events" ;;
    simulate) echo "--set $machine --out --figures --overwrite --events --path" ;;
    explain) echo --set --latex --events ;;
    doctor) echo --events ;;
    crosscheck) echo "--set $machine" ;;
    bench) echo "$machine --json" ;;
    init) echo --out ;;
  esac
}

_brink() {
  local program=$1 word=$2 previous=$3 command=${COMP_WORDS[1]}
  COMPREPLY=()
  if ((COMP_CWORD == 1)); then
    _brink_offer_words 'outcomes sweep boundary optimize simulate explain crosscheck bench doctor models init --help --version' "$word"
    return
  fi
  case $previous in
    --backend) _brink_offer_words 'auto cuda cpu reference' "$word" ;;
    --out) _brink_offer_paths -d "$word" ;;
    --events) _brink_offer_paths -f "$word" ;;
    --set)
      compopt -o nospace 2>/dev/null
      _brink_offer_words 'time.end= time.step= time.burn_in= paths= seed= extinction_threshold= precision= scheme=
        levy_areas= accuracy= invaders= boundary.tolerance= boundary.risk= optimize.tolerance=' "$word"
      ;;
    --threads | --path | =) ;;
    *)
      if [[ $word == -* || $command == bench || $command == doctor ]]; then
        _brink_offer_words "$(_brink_flags "$command") --help" "$word"
      else
        _brink_offer_models "$program" "$word"
        [[ $command == models || $command == init ]] || _brink_offer_paths -f "$word"
      fi
      ;;
  esac
}

complete -F _brink brink
