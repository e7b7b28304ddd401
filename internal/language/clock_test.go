package language

import "testing"

func TestAClockIsFoundInTheNamesThatReadOnlyOneAnother(t *testing.T) {
	for _, c := range []struct {
		start, round          string
		names, period, leadIn int
		endless               bool
	}{
		{"", "c = grad(w)", 0, 1, 0, false},
		{"", "c = 1 - c", 1, 2, 0, false},
		{"", "c = 1 - mix(c)", 0, 1, 0, false},
		{"c = mu\nd = grad(w)", "c, d = d, c", 2, 2, 0, false},
		{"a = 1", "a, b, d = b, d, a\ne = 1 - e\nc = a + e", 4, 6, 0, false},
		{"", "c = min(c + 1, 5000)", 1, 1, 5000, false},
		{"", "k = min(k + 1, 9)\nc = (1 - c) * max(sign(k - 8.5), 0)", 2, 2, 9, false},
		{"c = 1", "c = 0.999 * c", 0, 1, 0, false},
		{"", "d = 1 - d\nc = 0.9 * c + d", 1, 2, 0, false},
		{"", "c = min(c + 1, 100000)", 0, 1, 0, true},
		{"", "c = c + 1", 0, 1, 0, true},
		{"c = 1", "c = c / (1 + c)", 0, 1, 0, true},
		{"", "c = (c + 1) * max(sign(degree - c), 0)", 0, 1, 0, true},
	} {
		got := compiled(t, c.start, c.round+"\nw = w + c").Clock()
		if len(got.Names) != c.names || got.Period != c.period || got.LeadIn != c.leadIn || got.Endless != c.endless {
			t.Errorf("%q: %+v", c.round, got)
		}
	}
}
