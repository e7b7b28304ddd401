% Writes the Octave files of this folder. Run it from here.
matrix = [1 0 3; 4 5 0];
for name = {'double', 'single', 'int8', 'uint8', 'int16', 'uint16', 'int32', 'uint32', 'int64', 'uint64'}
  types.(name{1}) = cast(matrix, name{1});
end
save('-v7', 'types.mat', '-struct', 'types');

Problem.name = 'abc';
Problem.A = sparse(matrix);
Problem.aux.coord = [0.1; NaN; -Inf];
Problem.none = [];
mask = matrix > 0;
sparse_mask = sparse(mask);
blank = sparse(2, 3);
save('-v6', 'octave6.mat', 'Problem', 'mask', 'sparse_mask', 'blank');
save('-v7', 'octave7.mat', 'Problem', 'mask', 'sparse_mask', 'blank');

refused.complex = matrix * 1i;
refused.sparse_complex = sparse(matrix * 1i);
refused.cube = zeros(2, 2, 2);
refused.cell = {1, 'a'};
refused.structs = struct('x', {1, 2});
refused.large = bitshift(int64(1), 53) + 1;
save('-v7', 'refused.mat', '-struct', 'refused');

save('-v4', 'octave4.mat', 'matrix');
save('-binary', 'binary.mat', 'matrix');
