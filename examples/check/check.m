function gap = check(file)
% Repeat an exported run in MATLAB or Octave: check('FILE.mat'). See docs/results.md.
d = load(file);
if ~d.plain, error('Not covered: %s', strjoin(d.caveats', ' ')); end
switch d.cost  % the slope of one row's loss, at the prediction p = x'w
  case 'least-squares', slope = @(p, y) 2 * (p - y);
  case 'logistic', slope = @(p, y) -y ./ (1 + exp(y .* p));
  case 'pseudo-huber', slope = @(p, y) (p - y) ./ hypot(1, (p - y) / d.delta);
  otherwise, error('Not covered: the cost %s.', d.cost);
end

w = d.initial;
[r, k, c] = find(d.C(d.owner, :));  % node k uses row r, with the weight c
ridge = d.ridge * full(sum(d.C, 1))';
for t = 1:d.rounds
  mu = d.mu * (1 + (t - 1) / d.decay_after) ^ (-d.decay_power);
  phi = d.A1' * w;  % (2)
  slopes = c(:) .* slope(sum(d.X(r, :) .* phi(k, :), 2), d.y(r(:)));
  grad = 2 * ridge .* phi + sparse(k, r, slopes, numel(mu), numel(d.y)) * d.X;
  w = d.A2' * (phi - mu .* grad);  % (3) and (4)
end

gap = norm(w(:) - d.estimates(:), Inf);
fprintf('Largest difference after %d rounds: %.1e\n', d.rounds, gap);
assert(gap <= 1e-9 * norm([d.estimates(:); d.initial(:)], Inf), 'The estimates differ.');
end
