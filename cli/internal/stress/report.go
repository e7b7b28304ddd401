package stress

import (
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"slices"
	"strconv"
	"strings"

	"github.com/diffnet/diffnet/analysis/report"
	"github.com/diffnet/diffnet/internal/record/drawing"
	"github.com/diffnet/diffnet/internal/record/presentation"
	"github.com/diffnet/diffnet/internal/record/sheet"
)

//go:embed report.html
var pageSource string

// These bound the page. result.json and the tables have all.
const mostPictures, mostRowsOnPage = 12, 20

type page struct {
	*Result
	Parts []pagePart
}

// pagePart is that of one experiment.
type pagePart struct {
	*Findings
	Picture  template.HTML
	Sections []Section
}

// Report returns the page, the tables, and the pictures as SVG and in more formats. preset may be empty.
func (r *Result) Report(formats []string, preset presentation.Preset) ([]report.File, error) {
	files := []report.File{r.table("cuts", func(f *Findings) []Row { return f.Cuts }), r.table("crashes", func(f *Findings) []Row { return f.Crashes })}
	p, size := page{Result: r}, drawing.LayoutFor(cmp.Or(preset, presentation.Screen), presentation.Style{})
	for i, f := range r.Experiments {
		p.Parts = append(p.Parts, pagePart{Findings: f, Sections: f.Sections(mostRowsOnPage)})
		if i >= mostPictures && i != r.Lead || f.Baseline == nil {
			continue
		}
		name := "figures/harm"
		if i > 0 {
			name = fmt.Sprint(name, "-", i+1)
		}
		picture := f.picture()
		for _, format := range slices.Compact(slices.Sorted(slices.Values(append(slices.Clip(formats), "svg")))) {
			data, _, err := picture.Render(size, format)
			if err != nil {
				return nil, fmt.Errorf("drawing the network: %w", err)
			}
			files = append(files, report.File{Name: name + "." + format, Data: data})
			if format == "svg" {
				p.Parts[i].Picture = drawing.Inline(data)
			}
		}
	}
	layout, err := template.New("page").Parse(pageSource)
	if err != nil {
		return nil, err
	}
	var html bytes.Buffer
	err = layout.Execute(&html, p)
	return append(files, report.File{Name: "report.html", Data: html.Bytes()}), err
}

func (r *Result) table(name string, rowsOf func(*Findings) []Row) report.File {
	t := sheet.New("experiment", "rank", "failed", "bias_db", "msd_db", "worst_node_db", "stable", "connected", "met", "basis")
	for i, f := range r.Experiments {
		for rank, row := range rowsOf(f) {
			t.Add(strconv.Itoa(i), strconv.Itoa(rank+1), sheet.Text(row.name(strings.Clone)), sheet.Number(row.BiasDB), sheet.Number(row.MSDDB),
				sheet.Number(row.WorstNodeDB), sheet.Truth(row.Stable), sheet.Truth(&row.Connected), sheet.Truth(row.Met), string(row.Basis))
		}
	}
	return report.File{Name: "tables/" + name + ".csv", Data: t.Bytes()}
}
