package drawing

import (
	"slices"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// Liberation Sans has the widths of Arial. DejaVu Sans fills in what it lacks, which is most of mathematics.
var (
	textFont   = font.Font{Typeface: "Liberation", Variant: "Sans"}
	symbolFont = font.Font{Typeface: "DejaVu", Variant: "Sans"}

	parsedSymbolFont = sync.OnceValue(func() *sfnt.Font {
		parsed, err := sfnt.Parse(dejavusans.TTF)
		if err != nil {
			panic(err) // the file is part of the program
		}
		return parsed
	})
)

// fontFile returns a copy, since fpdf writes to the bytes that it is given.
func fontFile(f font.Font) []byte {
	if f.Typeface == symbolFont.Typeface {
		return slices.Clone(dejavusans.TTF)
	}
	return slices.Clone(liberationsansregular.TTF)
}

// hasLetter leaves out the scripts that run from right to left, which would come out backwards.
func hasLetter(face font.Face, r rune) bool {
	index, err := face.Face.GlyphIndex(&sfnt.Buffer{}, r)
	return err == nil && index != 0 && r <= 0xffff && !unicode.In(r, unicode.Arabic, unicode.Hebrew, unicode.Nko)
}

// unstyled gives the plain letter for each bold or italic one of mathematics, such as 𝜇. Text from a paper has them, and no font here does.
func unstyled(text string) string {
	return strings.Map(func(r rune) rune {
		if r < '𝐀' || r > '𝟿' {
			return r
		}
		return []rune(norm.NFKC.String(string(r)))[0]
	}, text)
}

// piece is a part of a text that one font can write. If neither has its letters, they are lacking.
type piece struct {
	face    font.Face
	text    string
	lacking bool
}

func splitByFont(face font.Face, text string) (pieces []piece) {
	for _, r := range norm.NFC.String(unstyled(text)) {
		next := piece{face: face}
		if !hasLetter(face, r) || unicode.Is(unicode.Mn, r) { // only DejaVu's accents reach back over their letter by themselves
			if symbols := (font.Face{Font: font.From(symbolFont, face.Font.Size), Face: parsedSymbolFont()}); hasLetter(symbols, r) {
				next.face = symbols
			} else {
				next.lacking = true
			}
		}
		if last := len(pieces) - 1; last < 0 || pieces[last].face != next.face || pieces[last].lacking != next.lacking {
			pieces = append(pieces, next)
		}
		pieces[len(pieces)-1].text += string(r)
	}
	return pieces
}

func textWidth(face font.Face, text string) (width vg.Length) {
	for _, p := range splitByFont(face, text) {
		width += p.face.Width(p.text)
	}
	return width
}

// typesetter chooses each letter's font for a format whose viewer will not, and writes ? for a letter that no font has.
type typesetter struct {
	surface
	lacking []rune
}

func (t *typesetter) FillString(face font.Face, at vg.Point, text string) {
	for _, p := range splitByFont(face, text) {
		shown := p.text
		if letters := []rune(p.text); p.lacking {
			t.lacking = append(t.lacking, letters...)
			shown = strings.Repeat("?", len(letters))
		}
		t.surface.FillString(p.face, at, shown)
		at.X += p.face.Width(p.text)
	}
}
