% Adapt-then-combine diffusion as a diffnet node, for Octave 7 or later. See docs/own-program.md.
1;

% fgetl would wait for the first character of the line after, so this reads up to the newline itself.
function line = read()
  [text, count] = fscanf(stdin, "%[^\n]", "C");
  if count == 0
    exit(0);
  end
  fscanf(stdin, "%c", "C");
  line = jsondecode(text, "makeValidName", false);
end

% jsonencode would print only 15 digits.
function say(key, values)
  printf("{\"%s\": [%s]}\n", key, sprintf("%.17g,", values)(1:end - 1));
  fflush(stdout);
end

w = read().initial;
while true
  now = read();
  say("gradient", w);
  w = psi = w - now.step * read().gradient;
  say("send", psi);
  heard = read().heard;
  for [theirs, name] = heard
    w += now.weights.(name) * (theirs - psi);
  end
  say("estimate", w);
end
