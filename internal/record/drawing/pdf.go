package drawing

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"strings"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdf is a canvas that embeds just the letters that it uses, Greek ones and the minus sign too. gonum's own has only Windows-1252.
// fpdf counts y down from the top of the page.
type pdf struct {
	document      *fpdf.Fpdf
	width, height vg.Length
	// written holds all that is written in each font, from which its subset gets its tag.
	written map[string][]byte
}

// A subset of a font must be named TAGTAG+Font. fpdf names it utf8 and then the family, so with
// this before the family the right name has the same length. It can take its place, and no offset in the file changes.
const familyPrefix = "sub"

func subsetTag(written []byte) (tag []byte) {
	sum := sha256.Sum256(written)
	for _, b := range sum[:6] {
		tag = append(tag, 'A'+b%26)
	}
	return tag
}

func newPDF(width, height vg.Length) *pdf {
	document := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width.Points(), Ht: height.Points()}})
	document.AddPage()
	document.SetLineJoinStyle("round")
	p := &pdf{document: document, width: width, height: height, written: map[string][]byte{}}
	vg.Initialize(p)
	return p
}

func (p *pdf) Size() (width, height vg.Length) { return p.width, p.height }

func (p *pdf) onPage(at vg.Point) (x, y float64) { return at.X.Points(), (p.height - at.Y).Points() }

func (p *pdf) SetLineWidth(width vg.Length) { p.document.SetLineWidth(width.Points()) }

func (p *pdf) SetLineDash(pattern []vg.Length, offset vg.Length) {
	lengths := make([]float64, len(pattern))
	for i, length := range pattern {
		lengths[i] = length.Points()
	}
	p.document.SetDashPattern(lengths, offset.Points())
}

func (p *pdf) SetColor(c color.Color) {
	own := straight(c)
	red, green, blue := int(own.R), int(own.G), int(own.B)
	p.document.SetDrawColor(red, green, blue)
	p.document.SetFillColor(red, green, blue)
	p.document.SetTextColor(red, green, blue)
	p.document.SetAlpha(float64(own.A)/0xff, "Normal")
}

func (p *pdf) Push() { p.document.TransformBegin() }

func (p *pdf) Pop() { p.document.TransformEnd() }

func (p *pdf) Translate(by vg.Point) {
	p.document.Transform(fpdf.TransformMatrix{A: 1, D: 1, E: by.X.Points(), F: by.Y.Points()})
}

func (p *pdf) Rotate(angle float64) {
	sin, cos := math.Sincos(angle)
	p.document.Transform(fpdf.TransformMatrix{A: cos, B: sin, C: -sin, D: cos})
}

func (p *pdf) Scale(x, y float64) { p.document.Transform(fpdf.TransformMatrix{A: x, D: y}) }

func (p *pdf) Stroke(path vg.Path) { p.paint(path, "D") }

func (p *pdf) Fill(path vg.Path) { p.paint(path, "F") }

func (p *pdf) paint(path vg.Path, style string) {
	for _, part := range path {
		x, y := p.onPage(part.Pos)
		switch part.Type {
		case vg.MoveComp:
			p.document.MoveTo(x, y)
		case vg.LineComp:
			p.document.LineTo(x, y)
		case vg.ArcComp:
			const degrees = 180 / math.Pi
			p.document.ArcTo(x, y, part.Radius.Points(), part.Radius.Points(), 0, degrees*part.Start, degrees*(part.Start+part.Angle))
		case vg.CloseComp:
			p.document.ClosePath()
		default:
			p.document.SetError(errors.New("a curve cannot be drawn in a PDF"))
		}
	}
	p.document.DrawPath(style)
}

func (p *pdf) FillString(face font.Face, at vg.Point, text string) {
	name := string(face.Font.Typeface) + string(face.Font.Variant)
	if _, added := p.written[name]; !added {
		p.document.AddUTF8FontFromBytes(familyPrefix+name, "", fontFile(face.Font))
	}
	p.written[name] = append(p.written[name], text...)
	x, y := p.onPage(at)
	p.document.SetFont(familyPrefix+name, "", face.Font.Size.Points())
	p.document.Text(x, y, text)
}

func (p *pdf) DrawImage(vg.Rectangle, image.Image) {
	p.document.SetError(errors.New("an image cannot be drawn in a PDF"))
}

func (p *pdf) WriteTo(w io.Writer) (int64, error) {
	var data bytes.Buffer
	if err := p.document.Output(&data); err != nil {
		return 0, err
	}
	tagged := data.Bytes()
	for name, written := range p.written {
		tagged = bytes.ReplaceAll(tagged, []byte("/utf8"+familyPrefix+strings.ToLower(name)), fmt.Appendf(nil, "/%s+%s", subsetTag(written), name))
	}
	size, err := w.Write(tagged)
	return int64(size), err
}
