function [result, summary] = brink(command, study, varargin)
%BRINK Runs a command of the brink program, and returns its main table as a struct of columns.
%   R = BRINK('sweep', 'holling2', 'sigma2', 0:0.2:1, 'time.end', 200)
%
%   COMMAND is outcomes, sweep, boundary, optimize or simulate. STUDY is a file, a shipped model's name, or a study in
%   plain text, as one text or a cell array of lines. Each further pair sets a parameter or a study key, and a parameter
%   with several values becomes an axis. The pair 'out', FOLDER keeps all tables and figures there; 'backend', 'threads'
%   and 'overwrite' are the program's flags. The program must be on PATH, or be named by BRINK_PROGRAM.
  if ~any(strcmp(command, {'outcomes', 'sweep', 'boundary', 'optimize', 'simulate'})) || mod(numel(varargin), 2) ~= 0
    error('brink:input', 'call it as brink(command, study, name, value, ...); see help brink');
  end
  scratch = tempname();
  mkdir(scratch);
  cleanup = onCleanup(@() remove(scratch));
  if iscell(study), study = strjoin(study, newline); end
  if any(study == '=') && exist(study, 'file') ~= 2
    file = fopen(fullfile(scratch, 'study.brink'), 'w');
    fwrite(file, unicode2native(char(study), 'UTF-8'));
    fclose(file);
    study = fullfile(scratch, 'study.brink');
  end

  out = scratch;
  words = {getenv('BRINK_PROGRAM'), command};
  if isempty(words{1}), words{1} = 'brink'; end
  for k = 1:2:numel(varargin)
    [name, value] = varargin{k:k + 1};
    if strcmp(name, 'out')
      out = value;
    elseif strcmp(name, 'overwrite')
      words = [words, repmat({'--overwrite'}, 1, double(value))];
    elseif any(strcmp(name, {'backend', 'threads'}))
      words = [words, {['--' name], num2str(value)}];
    else
      words = [words, {'--set', setting(name, value)}];
    end
  end
  if strcmp(out, scratch), words = [words, {'--figures', 'none'}]; end
  events = fullfile(scratch, 'events.jsonl');
  words = [words, {'--events', events, '--out', out, '--', study}];

  % Within single quotes the shell expands nothing.
  quote = char(39);
  quoted = cellfun(@(word) [quote strrep(char(word), quote, [quote '\' quote quote]) quote], words, ...
                   'UniformOutput', false);
  [status, summary] = system(['BRINK_CALLER=matlab ' strjoin(quoted, ' ') ' 2>&1']);
  if status == 127, error('brink:missing', 'the brink program was not found; install it, or set BRINK_PROGRAM'); end
  if status == 2, error('brink:input', '%s', summary); end
  if status ~= 0, error('brink:run', '%s', summary); end
  for line = strsplit(strtrim(fileread(events)), newline)
    event = jsondecode(line{1});
    if strcmp(event.kind, 'warning'), warning('brink:warning', '%s', event.text); end
    if strcmp(event.kind, 'result'), result = read_columns(event.tables(1)); end
  end
end

function text = setting(name, value)
  if isnumeric(value) && ~isscalar(value)
    if ~any(name == '.'), name = ['sweep.' name]; end
    text = [name '=[' regexprep(sprintf('%.17g, ', value), ', $', '') ']'];
  elseif isnumeric(value)
    text = sprintf('%s=%.17g', name, value);
  elseif ischar(value) || isstring(value)
    text = [name '=' char(value)];
  else
    text = [name '=' jsonencode(value)];
  end
end

% Reads a table's file with the names and types that the program gives its columns.
function columns = read_columns(described)
  lines = strsplit(strtrim(fileread(described.file)), newline);
  cells = regexp(strcat(lines', ','), '("([^"]|"")*"|[^,]*),', 'match');
  cells = regexprep(vertcat(cells{:}), {',$', '^"|"$', '""'}, {'', '', '"'});
  for k = 1:size(cells, 2)
    values = cells(2:end, k);
    if ~strcmp(described.columns(k).type, 'text'), values = str2double(values); end
    columns.(strrep(described.columns(k).name, '.', '_')) = values;
  end
end

function remove(folder)
  delete(fullfile(folder, '*'));
  rmdir(folder);
end
