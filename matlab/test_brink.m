% Run by tools/test-installs matlab, in Octave.
logistic = {'dx = x(r - x) dt + s x dB', 'r = 1, s = 0.5, x(0) = 1'};

map = brink('outcomes', logistic, 's', [1, 1.5]);
assert(isequal(map.s, [1; 1.5]));
assert(isequal(map.outcome, {'x'; 'none'}));

% Without noise, x stays at r. The folder's name must reach the program as it is.
out = ['it' char(39) 's $(touch ran) here'];
means = brink('sweep', logistic, 's', 0, 'paths', 1, 'time.end', 2, 'backend', 'reference', 'out', out);
assert(abs(means.x_mean - 1) < 1e-12 && isnan(means.x_extinct_time));
assert(exist(fullfile(out, 'run.json'), 'file') == 2 && exist('ran', 'file') == 0);

% The table is this run's, although a user's edited one keeps the usual name.
file = fopen(fullfile(out, 'sweep.csv'), 'w');
fprintf(file, 'x_mean\n7\n');
fclose(file);
means = brink('sweep', logistic, 's', 0, 'paths', 1, 'time.end', 2, 'backend', 'reference', 'out', out);
[message, identifier] = lastwarn();
assert(abs(means.x_mean - 1) < 1e-12 && strcmp(identifier, 'brink:warning') && strncmp(message, 'kept ', 5));

refusal = '';
try
  brink('sweep', logistic, 'paths', -1);
catch fault
  refusal = [fault.identifier ' ' fault.message];
end
assert(~isempty(regexp(refusal, '^brink:input .*argument paths', 'once')));
disp('the MATLAB function works');
