package drawing

import (
	"image/color"
	"math"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Text is plain, in every format. Its only markup is Unicode's own raised and lowered digits, signs and letters.
const (
	levelDigits   = "0123456789−+=()ijkmntTH"
	raisedDigits  = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺⁼⁽⁾ⁱʲᵏᵐⁿᵗᵀᴴ"
	loweredDigits = "₀₁₂₃₄₅₆₇₈₉₋₊₌₍₎ᵢⱼₖₘₙₜ"
)

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: font.From(textFont, size), Handler: scripted{text.Plain{Fonts: font.DefaultCache}}}
}

// Number writes a number with at most some significant digits, and with a power of ten if it is very small or very large.
func Number(x float64, digits int) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	if size := math.Abs(x); size != 0 && (size < 0.01 || size >= 1e6) {
		return PowerOfTen(x, digits)
	}
	if x == 0 { // also a negative one
		return "0"
	}
	return strings.Replace(strconv.FormatFloat(x, 'f', -1, 64), "-", "−", 1)
}

// PowerOfTen writes a number as 10⁻³ or 2.5×10⁻³.
func PowerOfTen(x float64, digits int) string {
	mantissa, exponent, finite := strings.Cut(strconv.FormatFloat(x, 'e', max(digits-1, 1), 64), "e")
	if !finite || x == 0 {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".") + "×"
	if strings.TrimPrefix(mantissa, "-") == "1×" {
		mantissa = strings.TrimSuffix(mantissa, "1×")
	}
	power, _ := strconv.Atoi(exponent)
	raise := func(r rune) rune { return respell(r, "0123456789-", raisedDigits) }
	return strings.Replace(mantissa, "-", "−", 1) + "10" + strings.Map(raise, strconv.Itoa(power))
}

// respell returns the letter of one alphabet that has the place of r in another.
func respell(r rune, from, to string) rune {
	before, _, _ := strings.Cut(from, string(r))
	return []rune(to)[len([]rune(before))]
}

// run is a part of a text that is all on the line, raised or lowered: its level is 0, 1 or -1.
type run struct {
	text  string
	level int
}

func splitRuns(s string) (runs []run) {
	for _, r := range s {
		level := 0
		if strings.ContainsRune(raisedDigits, r) {
			level = 1
			r = respell(r, raisedDigits, levelDigits)
		} else if strings.ContainsRune(loweredDigits, r) {
			level = -1
			r = respell(r, loweredDigits, levelDigits)
		}
		if len(runs) == 0 || runs[len(runs)-1].level != level {
			runs = append(runs, run{level: level})
		}
		runs[len(runs)-1].text += string(r)
	}
	return runs
}

// scripted draws one line of text. It sets raised and lowered digits itself, since the font lacks most of them.
type scripted struct{ text.Plain }

func (s scripted) face(f font.Font, r run) font.Face {
	if r.level != 0 {
		f.Size *= 0.75
	}
	return s.Fonts.Lookup(f, f.Size)
}

func (s scripted) Box(line string, f font.Font) (width, height, depth vg.Length) {
	for _, r := range splitRuns(line) {
		width += textWidth(s.face(f, r), r.text)
	}
	extents := s.Extents(f)
	return width, extents.Ascent, extents.Descent
}

func (s scripted) Draw(c vg.Canvas, line string, style text.Style, at vg.Point) {
	if line == "" {
		return
	}
	c.SetColor(style.Color)
	if style.Rotation != 0 {
		c.Push()
		defer c.Pop()
		c.Translate(at)
		c.Rotate(style.Rotation)
		at = vg.Point{}
	}
	width, ascent, descent := s.Box(line, style.Font)
	at.X += vg.Length(style.XAlign) * width
	at.Y += vg.Length(style.YAlign)*(ascent+descent) + style.Font.Size - ascent
	for _, r := range splitRuns(line) {
		face, shift := s.face(style.Font, r), [...]vg.Length{-0.18, 0, 0.38}[r.level+1]
		c.FillString(face, vg.Point{X: at.X, Y: at.Y + shift*style.Font.Size}, r.text)
		at.X += textWidth(face, r.text)
	}
}

// clean marks what XML cannot hold, and puts a text on one line.
func clean(s string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune("\t\n\r", r) {
			return ' '
		}
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			return unicode.ReplacementChar
		}
		return r
	}, strings.Trim(s, "\n"))
}

// fit shortens text to a width.
func fit(s string, style text.Style, width vg.Length) string {
	const longest = 200
	runes := []rune(clean(s))
	if len(runes) <= longest && style.Width(string(runes)) <= width {
		return string(runes)
	}
	runes = runes[:min(len(runes), longest)]
	for len(runes) > 1 && style.Width(string(runes)+"...") > width {
		runes = runes[:len(runes)-1]
	}
	return string(runes) + "..."
}

// wrap breaks text into at most three lines of a width.
func wrap(s string, style text.Style, width vg.Length) (lines []string) {
	for _, word := range strings.FieldsFunc(s, func(r rune) bool { return r == ' ' || r == '\n' }) {
		if last := len(lines) - 1; last >= 0 && (last == 2 || style.Width(clean(lines[last]+" "+word)) <= width) {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	for i, line := range lines {
		lines[i] = fit(line, style, width)
	}
	return lines
}
