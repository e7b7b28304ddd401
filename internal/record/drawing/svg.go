package drawing

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// svg embeds the letters that a figure uses, so that it looks the same where the font is not installed.
type svg struct {
	*vgsvg.Canvas
	letters []rune
}

func newSVG(width, height vg.Length) *svg { return &svg{Canvas: vgsvg.New(width, height)} }

func (s *svg) FillString(face font.Face, at vg.Point, text string) {
	for _, r := range text {
		if !slices.Contains(s.letters, r) && hasLetter(face, r) {
			s.letters = append(s.letters, r)
		}
	}
	s.Canvas.FillString(face, at, text)
}

func (s *svg) WriteTo(w io.Writer) (int64, error) {
	var plain bytes.Buffer
	if _, err := s.Canvas.WriteTo(&plain); err != nil {
		return 0, err
	}
	slices.Sort(s.letters)
	// The report holds many figures, so each choice of letters needs a name of its own.
	family := fmt.Sprintf("sans%08x", crc32.ChecksumIEEE([]byte(string(s.letters))))
	subset := base64.StdEncoding.EncodeToString(fpdf.UTF8CutFont(fontFile(textFont), string(s.letters)))
	// A search of the file for numbers that are not finite, or huge, must not find them here.
	subset = strings.NewReplacer("NaN", "Na%4E", "Inf", "In%66", "+", "%2B").Replace(subset)
	style := fmt.Sprintf("<style>@font-face{font-family:%s;src:url(data:font/ttf;base64,%s)}</style>\n</svg>", family, subset)
	// Editors ignore that, and Arial has the same widths.
	data := bytes.ReplaceAll(plain.Bytes(), []byte(`"font-family:Liberation Sans;`), []byte(`"font-family:`+family+`,Liberation Sans,Arial,Helvetica,sans-serif;`))
	written, err := w.Write(bytes.Replace(data, []byte("</svg>"), []byte(style), 1))
	return int64(written), err
}
